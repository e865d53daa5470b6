from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from made_up_fit import MadeUpFit, compared
from matplotlib.text import Text

import copulanet
from copulanet.figures.gallery import write_figures_and_tables
from copulanet.figures.networks import MAX_HUB_LABELS, draw_networks, place_nodes
from copulanet.figures.style import save
from copulanet.files import read_table
from copulanet.network import survey


def network_figure(fit):
    comparison = compared(fit, [0.3, 0.9], 0.3, 1)
    nodes = place_nodes(comparison, fit.variables, seed=1)
    return draw_networks(comparison, nodes, fit.variables, "copula")


def text_of(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize("missing", [0, 1])
@pytest.mark.slow
def test_two_variables_with_or_without_an_estimate(tmp_path, missing):
    fit = MadeUpFit("CC", missing=missing)
    write_figures_and_tables(fit, survey.survey_of(fit, thresholds=[0.1]), tmp_path, [0.1], 10, 1)
    assert len(list((tmp_path / "figures").iterdir())) == 14
    assert read_table(tmp_path / "tables/histograms.tsv")["pairs"].sum() == 3 * (1 - missing)
    assert read_table(tmp_path / "tables/hubs.tsv").empty


def test_names_are_plain_text_and_hubs_do_not_collide(tmp_path):
    fit = MadeUpFit("CDB" * 4)
    awkward = ["$\\nonsense{$", "<script>", "=1+1", "_hidden", "long " * 40]
    fit.variables["layer"] = [*awkward, *"abcdefg"]
    fit.variables["name"] = (awkward * 3)[:12]
    fit.variables["genes"] = ["TP53", "RAB42, TAF12", ""] * 4
    fit.pairs["rho"] = 0.95
    figure = network_figure(fit)
    save(figure, tmp_path / "network")
    for expected in [*awkward[:4], "(TP53)", "other layers", "largest 8 of 12 hubs"]:
        assert expected in text_of(figure)
    figure.draw_without_rendering()
    labels = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(labels) == MAX_HUB_LABELS
    assert not any(first.overlaps(second) for first, second in combinations(labels, 2))


def test_a_thinned_network_says_so(monkeypatch):
    assert "strongest" not in text_of(network_figure(MadeUpFit("C" * 10)))
    monkeypatch.setattr(survey, "MOST_DRAWN", 5)
    assert "strongest 5 of" in text_of(network_figure(MadeUpFit("C" * 10)))


def test_thresholds_cut_to_the_same_links_share_a_panel(monkeypatch):
    fit = MadeUpFit("C" * 10)
    fit.pairs["rho"] = 0.95
    assert len(network_figure(fit).axes) == 2
    monkeypatch.setattr(survey, "MOST_DRAWN", 5)
    figure = network_figure(fit)
    assert len(figure.axes) == 1
    assert "> 0.3 / 0.9\nOnly the strongest 5 of 45 / 45 links" in text_of(figure)


def test_saving_is_reproducible_and_stamps_on_request(tmp_path):
    plain, stamped = (network_figure(MadeUpFit("CDB" * 2)) for _ in range(2))
    save(plain, tmp_path / "rho_0.5")
    with matplotlib.rc_context({"font.size": 20, "savefig.bbox": "tight"}):
        save(network_figure(MadeUpFit("CDB" * 2)), tmp_path / "again.pdf")
    for suffix in ("pdf", "png"):
        first, second = (tmp_path / f"{name}.{suffix}" for name in ("rho_0.5", "again"))
        assert first.read_bytes() == second.read_bytes()
    save(stamped, tmp_path / "stamped", synthetic=True)
    assert "Synthetic data" in text_of(stamped)
    assert "Synthetic data" not in text_of(plain)


def test_a_real_fit_with_no_layers_and_a_constant_column(tmp_path):
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.normal(size=(40, 1)) + random.normal(0, 0.2, (40, 3)))
    frame[3] = 1.0
    fit = copulanet.estimate(frame)
    write_figures_and_tables(fit, survey.survey_of(fit, thresholds=[0.5]), tmp_path, [0.5], 1, 1)
    assert list(read_table(tmp_path / "tables/hubs.tsv")["degree"]) == [2, 2, 2]
