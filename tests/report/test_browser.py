import numpy as np
import pandas as pd
import pytest
from report_page import AWKWARD_NAMES, analyse
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

import copulanet
from copulanet.files import read_table


@pytest.fixture
def page(open_report, study):
    return open_report(study)


@pytest.fixture(scope="module")
def edges(study):
    return read_table(study / "edges.tsv")


def ends(table):
    assert len(table), "the test would prove nothing"
    return {frozenset(pair) for pair in table[["source", "target"]].to_numpy()}


def test_it_opens_with_the_supported_edges(page, edges):
    assert page.drawn() == ends(edges)
    assert f"{len(edges)} are edges" in page.find("#found-edges").text
    assert page.find("#status").text.startswith(f"{len(edges)} edges among")
    assert page.run("return document.querySelector('#synthetic')") is None


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_search_shows_the_neighbours_and_names_stay_text(page, edges, name):
    id = f"rna:{name}"
    own = edges[(edges["source"] == id) | (edges["target"] == id)]
    page.search(name)
    assert page.find("#panel h3").text == id
    assert page.drawn() == ends(own)
    rows = {row[0]: [cell.replace("−", "-") for cell in row[1:]] for row in page.listed()}
    for edge in own.itertuples():
        rho, low, high, q, _ = rows[edge.target if edge.source == id else edge.source]
        shown = [float(number) for number in (rho, low, high)]
        assert shown == pytest.approx([edge.rho, edge.ci_low, edge.ci_high], abs=0.006)
        assert float(q) == pytest.approx(edge.q_value, rel=0.4, abs=0)
    # Hovering writes the name into a tooltip.
    ActionChains(page.browser).move_to_element(page.find("#explorer .drawing")).pause(0.3).perform()
    assert page.run("return document.querySelectorAll('img:not(figure img)').length") == 0


def test_the_exact_name_comes_first(page):
    page.search("esr1", enter=False)
    assert [row[0] for row in page.listed()] == ["rna:ESR1", "rna:ESR10"]
    page.search("nothing")
    assert page.find("#panel h3").text == "0 variables found"


def test_a_variable_with_no_edges_is_found(page, study):
    page.search(read_table(study / "modules.tsv").query("degree == 0")["id"].iloc[0])
    assert page.find("#panel p").text.startswith("0 edges")
    assert page.find("#nothing").is_displayed()


def test_the_threshold(page, edges):
    page.find("#threshold").send_keys(Keys.RIGHT * 30)
    assert page.drawn() == ends(edges[edges["rho"].abs() >= 0.6]) != ends(edges)
    assert page.find("#threshold-value").text == "0.60"
    page.find("#threshold").send_keys(Keys.END)
    assert page.drawn() == set()
    assert page.find("#nothing").text == "No pair passes these filters."


def test_the_sign(page, edges):
    page.choose("sign", "-1")
    assert page.drawn() == ends(edges[edges["rho"] < 0])
    page.choose("sign", "1")
    assert page.drawn() == ends(edges[edges["rho"] > 0])


def test_the_layers(page, edges):
    source, target = (edges[end].str.split(":").str[0] for end in ("source", "target"))
    page.find("#across").send_keys(Keys.SPACE)
    assert page.drawn() == ends(edges[source != target])


def test_each_pair_of_layers_has_its_own_view(page, edges):
    layers = [{id.split(":")[0] for id in pair} for pair in edges[["source", "target"]].to_numpy()]
    labels = page.browser.find_elements("css selector", "#kinds label:has([type=radio])")
    assert len(labels) == 3
    for label in labels:
        first, _, second, count = label.text.split()
        own = edges[[pair == {first, second} for pair in layers]]
        label.find_element("css selector", "input").send_keys(Keys.SPACE)
        assert int(count) == len(own)
        assert page.drawn("betweenGraph") == ends(own)


def test_support(page, study, edges):
    strong = copulanet.load(study).edges(min_abs_rho=0.3)
    page.choose("support", "all")
    assert page.drawn() == ends(strong)
    page.choose("support", "unsupported")
    assert page.drawn() == ends(strong[strong["q_value"] > 0.05])
    page.choose("support", "direct")
    assert page.drawn() == ends(read_table(study / "direct_links.tsv")) & ends(edges)


def test_colours(page):
    def colour(name):
        return page.run(f"return explorer.nodes.find((node) => node.label === '{name}').colour")

    assert colour("ESR1") == colour("a") != colour("p1")
    page.choose("colour", "module")
    assert colour("ESR1") == colour("p1") != colour("a")


def test_the_keyboard_alone(page, edges):
    page.find("#find").send_keys(Keys.ENTER)
    keys = ActionChains(page.browser)
    keys.send_keys("ESR1", Keys.ENTER).perform()
    partner = page.listed()[0][0]
    page.press("#panel", "Plot")
    assert partner in page.find("#pair h3").text
    keys.send_keys(Keys.ESCAPE).perform()
    assert not page.find("#dialog").is_displayed()
    keys.key_down(Keys.SHIFT).send_keys(Keys.TAB).key_up(Keys.SHIFT).send_keys(Keys.ENTER).perform()
    assert page.find("#panel h3").text == partner
    keys.send_keys(Keys.ESCAPE).perform()
    assert page.drawn() == ends(edges)


def test_a_click_on_an_edge_or_a_node(page):
    page.search("ESR1")
    partner = page.run("return explorer.nodes[1].title")
    for share, heading in (0.7, "#pair h3"), (1, "#panel h3"):
        x, y = page.run(
            "const [{x, y}, centre] = [explorer.nodes[1], explorer.network.getViewPosition()];"
            f"return [{share} * x - centre.x, {share} * y - centre.y].map(Math.round)"
        )
        actions = ActionChains(page.browser)
        actions.move_to_element_with_offset(page.find("#explorer .drawing"), x, y).click().perform()
        assert partner in page.find(heading).text
        page.run("byId('dialog').close()")


def test_a_module_opens_to_its_members_traits_and_gene_sets(page, study):
    modules = read_table(study / "modules.tsv").set_index("id")
    number = int(modules.loc["rna:a", "module"])
    members = modules[modules["module"] == number].sort_values("hub_rank").index
    name = f"{number} Second programme"
    assert page.run(f"return map.nodes.find((node) => node.id === {number}).label") == name
    page.press("#table-modules", f"{number} · Second programme")
    assert [row[0] for row in page.listed("#members")] == list(members)
    assert {"weight", "Second programme"} <= {row[0] for row in page.listed("#module-tables")}
    assert set().union(*page.drawn("moduleGraph")) == set(members)


@pytest.mark.parametrize("other", ["protein:p1", "mutation:TP53"])
def test_an_edge_plots_its_samples(page, study, other):
    values = copulanet.load(study).dataset.values
    page.open_pair("ESR1", other)
    points = pd.DataFrame(page.points(), columns=["sample", "x", "y"]).set_index("sample")
    assert list(points.index) == list(values.index)
    if other == "protein:p1":
        assert points["x"].corr(values["rna:ESR1"]) > 0.9999 < points["y"].corr(values[other])
    else:
        assert points["y"].corr(values["rna:ESR1"]) > 0.9999
        assert points["x"][values[other] == 0].max() < points["x"][values[other] == 1].min()
        assert f"1 (carriers), n = {values[other].sum():.0f}" in page.find("#pair svg").text


def test_two_mutations_give_a_table_of_counts(page, study):
    values = copulanet.load(study).dataset.values
    page.open_pair("TP53", "mutation:PTEN")
    counts = [[int(cell) for cell in row[1:]] for row in page.listed("#pair")[1:]]
    assert counts == pd.crosstab(values["mutation:TP53"], values["mutation:PTEN"]).values.tolist()


def test_a_common_cause_is_named_and_colours_the_plot(page):
    page.open_pair("rna:a", "rna:b")
    assert page.find("#pair .doubt").text.startswith("weight explains")
    page.find("#pair select").send_keys("weight")
    assert "highest third" in page.find("#pair .picture").text


def test_tables_sort_filter_and_download(page, study, tmp_path):
    links = read_table(study / "direct_links.tsv")
    place = "#table-direct_links"
    for best in links["rho"].min(), links["rho"].max():
        page.press(place, "rho")
        assert float(page.listed(place)[0][3].replace("−", "-")) == pytest.approx(best, abs=0.006)
    page.find(f"{place} input").send_keys("tp53")
    wanted = links[(links[["source", "target"]] == "mutation:TP53").any(axis=1)]
    assert {frozenset(row[:2]) for row in page.listed(place)} == ends(wanted)

    folder = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", folder)
    page.press(place, "Download")
    WebDriverWait(page.browser, 20, 0.05).until(lambda _: (tmp_path / "Direct_links.tsv").exists())
    saved = read_table(tmp_path / "Direct_links.tsv")
    assert list(saved["rho"]) == pytest.approx(sorted(wanted["rho"])[::-1], abs=1e-4)
    assert page.run("return ['=1+1', -1, 'a\\tb'].map(field)") == ["'=1+1", -1, '"a\tb"']


def test_a_narrow_window_does_not_scroll_sideways(page):
    narrow = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", narrow)
    try:
        assert page.run("return document.documentElement.scrollWidth") <= 360
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_methods_give_this_runs_settings_and_cite_what_was_used(page):
    text = page.find("#paragraph").text
    assert "in 150 samples" in text and "q ≤ 0.05 and |rho| ≥ 0.3" in text and "(sets.gmt)" in text
    assert "Friedman J" in text and "DESeq2" not in text


@pytest.mark.slow
def test_noise_says_that_there_are_no_edges(open_report, tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 6))).add_prefix("v")
    page = open_report(analyse(tmp_path, {"noise": noise}))
    assert "none is an edge" in page.find("#found-edges").text
    assert "No pair here is supported" in page.find("#nothing").text
    page.choose("support", "all")
    assert page.drawn()


@pytest.mark.slow
def test_no_pair_is_strong(open_report, tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(500, 2)), columns=["NA", "1"])
    page = open_report(analyse(tmp_path, {"noise": noise.assign(constant=1.5)}, "--direct-links"))
    assert page.find("#nothing").text == "No pair is strong enough to draw."
    page.search("NA")
    assert page.find("#panel h3").text == "NA"
