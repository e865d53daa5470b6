import numpy as np
import pandas as pd
import pytest
from report_page import AWKWARD_NAMES, analyse
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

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
    assert f"{len(edges)} are edges" in page.find(".finding").text
    assert page.find("#status").text.startswith(f"{len(edges)} edges among")
    assert page.run("return document.querySelector('#cut, #synthetic')") is None


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_search_shows_the_neighbours_and_names_stay_text(page, edges, name):
    id = f"rna:{name}"
    own = edges[(edges["source"] == id) | (edges["target"] == id)]
    page.search(name)
    assert page.find("#panel h3").text == id
    assert page.drawn() == ends(own)
    rows = {row[0]: [cell.replace("−", "-") for cell in row[1:]] for row in page.listed()}
    for edge in own.itertuples():
        rho, interval, q, _ = rows[edge.target if edge.source == id else edge.source]
        shown = [float(number) for number in (rho, *interval.split(" to "))]
        assert shown == pytest.approx([edge.rho, edge.ci_low, edge.ci_high], abs=0.006)
        assert float(q) == pytest.approx(edge.q_value, rel=0.4, abs=0)
    # Hovering writes the name into a tooltip.
    ActionChains(page.browser).move_to_element(page.find("#drawing")).pause(0.3).perform()
    assert page.run("return document.querySelectorAll('img:not(figure img)').length") == 0


def test_the_exact_name_comes_first(page):
    page.search("esr1", enter=False)
    assert [row[0] for row in page.listed()] == ["rna:ESR1", "rna:ESR10"]
    page.search("nothing")
    assert page.find("#panel h3").text == "0 variables found"


def test_a_variable_with_no_edges_is_found(page):
    page.search("lonely")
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
    page.find("#between").click()
    assert page.drawn() == ends(edges[source != target])
    page.find("#between").click()
    page.find("#layers input").click()
    assert page.drawn() == ends(edges[(source != "rna") & (target != "rna")])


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
        index = f"variables.findIndex((v) => v.name === '{name}')"
        return page.run(f"return nodeSet.get({index}).color.background")

    assert colour("ESR1") == colour("a") != colour("p1")
    page.choose("colour", "module")
    assert colour("ESR1") == colour("p1") != colour("a")


def test_the_keyboard_alone(page, edges):
    page.search("ESR1")
    strongest = page.listed()[0][0]
    ActionChains(page.browser).send_keys(Keys.TAB, Keys.ENTER).perform()
    assert page.find("#panel h3").text == strongest
    ActionChains(page.browser).send_keys(Keys.ESCAPE).perform()
    assert page.drawn() == ends(edges)


def test_a_click_on_a_node_or_a_hub(page):
    hub = page.find("#table-modules a")
    hub.click()
    assert page.find("#panel h3").text == hub.text
    id, x, y = page.run(
        "const {x, y} = placed[1]; return [placed[1].variable.id, Math.round(x), Math.round(y)]"
    )
    centre = page.run("return network.getViewPosition()")
    offset = x - round(centre["x"]), y - round(centre["y"])
    actions = ActionChains(page.browser)
    actions.move_to_element_with_offset(page.find("#drawing"), *offset).click().perform()
    assert page.find("#panel h3").text == id


def test_noise_says_that_there_are_no_edges(open_report, tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 6))).add_prefix("v")
    page = open_report(analyse(tmp_path, {"noise": noise}))
    assert "none is an edge" in page.find(".finding").text
    assert "No pair here is supported" in page.find("#nothing").text
    page.choose("support", "all")
    assert page.drawn()


def test_no_pair_is_strong(open_report, tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(500, 2)), columns=["NA", "1"])
    page = open_report(analyse(tmp_path, {"noise": noise.assign(constant=1.5)}, "--direct-links"))
    assert page.find("#nothing").text == "No pair is strong enough to draw."
    page.search("NA")
    assert page.find("#panel h3").text == "noise:NA"
