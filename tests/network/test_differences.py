"""Differences between groups. With `-n 0 -s`, the tests print the figures of docs/groups.md."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet
from copulanet import DataWarning, InputError
from copulanet.analysis import compare as comparing
from copulanet.cli import main
from copulanet.files import read_json, read_table

NORMAL, MUTATION, COUNT = stats.norm(), stats.bernoulli, stats.poisson


def paired(rng, samples, rhos, margins):
    """Columns 2k and 2k + 1 have the correlation rhos[k]."""
    latent = rng.normal(size=(samples, 2 * len(rhos)))
    latent[:, 1::2] = rhos * latent[:, ::2] + np.sqrt(1 - np.square(rhos)) * latent[:, 1::2]
    ranks = stats.norm.cdf(latent).T
    return pd.DataFrame({k: margins[k % len(margins)].ppf(own) for k, own in enumerate(ranks)})


def compared(*parts, **options):
    labels = np.repeat(list("abc")[: len(parts)], [len(part) for part in parts])
    return copulanet.compare(pd.concat(parts), labels, threads=1, **options)


def planted(edges):
    return ((edges["source"] % 2 == 0) & (edges["target"] == edges["source"] + 1)).to_numpy()


def fishers_z_on_spearman(first, second, edges):
    ends = edges["source"].to_numpy(), edges["target"].to_numpy()
    z = [np.arctanh(np.corrcoef(own.rank().to_numpy().T)[ends]) for own in (first, second)]
    spread = np.sqrt(sum(1.06 / (len(own) - 3) for own in (first, second)))
    return 2 * stats.norm.sf(np.abs(z[0] - z[1]) / spread)


def rates(name, p):
    p = np.concatenate(p)
    shares = [np.mean(p[~np.isnan(p)] < level) for level in (0.05, 0.001)]
    print(f"\n{name}: {shares[0]:.2%} and {shares[1]:.3%} of {len(p):,}")
    return shares


def test_each_group_has_its_own_estimate_and_changes_are_named():
    rng = np.random.default_rng(0)
    first = paired(rng, 300, np.array([0, 0.6, 0.5, 0.3, 0.8, 0.5]), [NORMAL, COUNT(2)])
    second = paired(rng, 400, np.array([0.6, 0, -0.5, 0.8, 0.3, 0.5]), [NORMAL, COUNT(9)])
    change = compared(first, second)
    edges = change.edges()
    own = edges[planted(edges)]
    assert own["change"].tolist() == ["gained", "lost", "reversed", "stronger", "weaker", ""]
    assert (own["ci_low"] < [0.6, -0.6, -1, 0.5, -0.5, 0]).all()
    assert (own["ci_high"] > [0.6, -0.6, -1, 0.5, -0.5, 0]).all()
    for name, part in ("a", first), ("b", second):
        alone = copulanet.estimate(part).edges()
        np.testing.assert_allclose(edges[f"rho_{name}"], alone["rho"], atol=1e-6)
        assert (edges[f"n_{name}"] == len(part)).all()
    np.testing.assert_allclose(edges["q_value"], stats.false_discovery_control(edges["p_value"]))
    ends = change.edges(0.05)[["source", "target"]].to_numpy().ravel()
    assert change.variables["changed"].tolist() == np.bincount(ends, minlength=12).tolist()
    assert change.variables["rewiring"][:10].min() > change.variables["rewiring"][10:].max()


def test_three_groups_and_a_mutation_that_one_lacks():
    rng, margins = np.random.default_rng(1), [MUTATION(0.3), NORMAL]
    parts = [paired(rng, 150, np.array([rho, 0.5]), margins) for rho in (0.7, 0.7, -0.3)]
    parts[0][2] = 0.0
    edges = compared(*parts).edges()
    own = edges[planted(edges)]
    assert own["groups_tested"].tolist() == [3, 2]
    assert (own["q_value"] < 0.05).tolist() == [True, False]


def test_boundaries_and_rare_mutations_are_not_tested():
    rng = np.random.default_rng(2)
    first, second = (paired(rng, 100, np.zeros(2), [MUTATION(0.3)]) for _ in range(2))
    first[1], second[1] = first[0], 1 - second[0]
    first[2] = 1.0 * (np.arange(100) < 3)
    edges = compared(first, second).edges().set_index(["source", "target"])
    assert edges.loc[(0, 1), "reason"] == "boundary"
    assert edges["p_value"].dropna().index.tolist() == [(0, 3), (1, 3)]


def test_a_covariate_that_acts_in_one_group_is_no_change():
    rng = np.random.default_rng(3)
    first, second = (paired(rng, 200, np.zeros(2), [NORMAL]) for _ in range(2))
    batch = rng.integers(2, size=400)
    second = second.add(3 * batch[200:], axis=0)
    assert len(compared(first, second).edges(0.05)) == 6
    covariates = {"batch": batch, "group": np.repeat(["a", "b"], 200)}
    assert compared(first, second, covariates=covariates).edges(0.05).empty


def test_small_groups_are_left_out_by_name_or_refused():
    frame = paired(np.random.default_rng(4), 50, np.zeros(2), [NORMAL])
    groups = pd.Series(["x"] * 22 + ["y"] * 23 + ["tiny"] * 4 + [None], name="type")
    with pytest.warns(DataWarning) as caught:
        change = copulanet.compare(frame, groups.sample(frac=1, random_state=0))
    assert change.groups.to_dict() == {"x": 22, "y": 23}
    assert "tiny (4)" in str(caught[0].message) and "no 'type'" in str(caught[1].message)
    with pytest.raises(InputError, match=r"'type' gives 1.*tiny \(4\)"):
        copulanet.compare(frame, groups.replace("y", "x"))
    with pytest.raises(InputError, match="no column 'type'"):
        copulanet.compare(frame, "type")


def test_tiles_and_kept_pairs_do_not_matter(monkeypatch):
    rng, margins = np.random.default_rng(5), [NORMAL, COUNT(1), MUTATION(0.4)]
    parts = [paired(rng, 60, np.full(70, rho), margins) for rho in (0, 0.8)]
    parts[0].iloc[:5, ::7] = np.nan
    whole = compared(*parts)
    monkeypatch.setattr(comparing, "MOST_KEPT_WHOLE", 0)
    monkeypatch.setattr("copulanet.store.differences.MOST_CELLS", 2 * 50**2)
    tiled = compared(*parts)
    for max_q in 0.05, 0.5, None:
        ours, theirs = (
            own.edges(max_q).sort_values(["source", "target"], ignore_index=True)
            for own in (whole, tiled)
        )
        pd.testing.assert_frame_equal(ours, theirs, atol=1e-6)
    pd.testing.assert_frame_equal(whole.variables, tiled.variables, atol=1e-6)


@pytest.mark.slow
def test_groups_that_differ_only_in_their_margins():
    rng, rhos = np.random.default_rng(6), np.full(6, 0.6)
    kinds = [0, 0, 1, 1, 0, 1, 0, 2, 1, 2, 2, 2]
    low, high = [MUTATION(0.1), COUNT(0.5), NORMAL], [MUTATION(0.4), COUNT(20), stats.expon()]
    ours, fishers, covered = [], [], []
    for _ in range(1200):
        first, second = (
            paired(rng, n, rhos, [own[k] for k in kinds]) for n, own in ((150, low), (100, high))
        )
        edges = compared(first, second).edges()
        edges = edges[planted(edges)]
        ours.append(edges["p_value"]), fishers.append(fishers_z_on_spearman(first, second, edges))
        covered += list((edges["ci_low"] * edges["ci_high"]).dropna() < 0)
    usual, rare = rates("margins", ours)
    print(f"intervals cover {np.mean(covered):.1%}")
    assert usual <= 0.06 and rare <= 0.002 and 0.93 < np.mean(covered) < 0.97
    assert rates("margins, Fisher's z", fishers)[0] > 0.12


@pytest.mark.slow
@pytest.mark.parametrize(
    "margins", [[NORMAL], [NORMAL, COUNT(2), MUTATION(0.3)]], ids=["continuous", "mixed"]
)
def test_planted_changes(margins):
    rng, false, found = np.random.default_rng(7), [], np.zeros(2)
    for _ in range(100):
        first, second = (paired(rng, 150, np.full(21, rho), margins) for rho in (0, 0.5))
        edges = compared(first, second).edges()
        fishers = stats.false_discovery_control(fishers_z_on_spearman(first, second, edges))
        ours, true = edges["q_value"].to_numpy() <= 0.05, planted(edges)
        false.append(np.sum(ours & ~true) / max(ours.sum(), 1))
        found += np.mean(ours[true]) / 100, np.mean(fishers[true] <= 0.05) / 100
    print(
        f"\nfalse discoveries {np.mean(false):.3f}; power {found[0]:.3f}, Fisher's z {found[1]:.3f}"
    )
    assert np.mean(false) <= 0.05 + 2 * stats.sem(false)
    assert found[0] >= found[1]


@pytest.mark.slow
def test_random_halves_of_glioblastoma(reference_data):
    layer = {"file": reference_data("gbm/rna_counts.tsv.gz"), "normalise": "deseq2"}
    values = copulanet.read_tables({"rna": layer}).values
    values, rng = values.loc[:, values.median() >= 10], np.random.default_rng(8)
    ours, fishers = [], []
    for _ in range(20):
        own = pd.DataFrame(rng.permutation(values.sample(400, axis=1, random_state=rng).to_numpy()))
        edges = compared(own[:77], own[77:]).edges()
        (
            ours.append(edges["p_value"]),
            fishers.append(fishers_z_on_spearman(own[:77], own[77:], edges)),
        )
    usual, rare = rates("gbm", ours)
    rates("gbm, Fisher's z", fishers)
    assert usual <= 0.06 and rare <= 0.002


def test_a_module_that_one_group_lacks():
    parts = [
        copulanet.simulate(
            copulanet.block_matrix([10, 10, 10, 10], [0.7, rho, 0.7, 0.0]), NORMAL, 100, seed=k
        )
        for k, rho in enumerate([0.7, 0.0])
    ]
    parts[1].iloc[:, :10] += 1
    modules = copulanet.find_modules(copulanet.estimate(parts[0]))
    table = compared(*parts).preservation(modules).set_index(["group", "module"])
    numbers = modules.variables["module"].iloc[[0, 10, 20]].tolist()
    assert table.loc["b"].loc[numbers, "verdict"].tolist() == [
        "preserved",
        "not preserved",
        "preserved",
    ]
    assert (table.loc["b"].loc[numbers, "score_q_value"] < 1e-3).tolist() == [True, False, False]


def test_one_module_of_all_variables_is_preserved():
    frame = copulanet.simulate(copulanet.block_matrix([15], [0.6]), NORMAL, 160, seed=0)
    assert set(compared(frame[:80], frame[80:]).preservation()["verdict"]) == {
        "found here",
        "preserved",
    }


@pytest.mark.slow
def test_the_females_modules_in_the_males(reference_data):
    females, males = (
        pd.read_csv(reference_data(f"liver/{sex}_expr.tsv.gz"), sep="\t", index_col=0)
        for sex in ("female", "male")
    )
    # Missing values cost ten times as much, and change nothing here.
    females, males = (own.fillna(own.median()) for own in (females, males))
    shuffled = males.set_axis(np.random.default_rng(9).permutation(males.columns), axis=1)
    for name, other in ("males", males), ("shuffled", shuffled):
        table = compared(females, other).preservation().query("found_in == 'a' and group == 'b'")
        large = table.query("size >= 30")["verdict"]
        print(f"\n{name}: {large.value_counts().to_dict()} of {len(table)} modules")
        assert len(large) >= 10
        assert (
            np.mean(large == "preserved") > 0.5
            if name == "males"
            else set(table["verdict"]) == {"not preserved"}
        )


@pytest.mark.slow
def test_the_command_and_the_workflow(tmp_path, monkeypatch, run_workflow, capsys):
    monkeypatch.chdir(tmp_path)
    parts = [
        copulanet.simulate(
            copulanet.block_matrix([8, 8, 8], [0.7, rho, 0.7]), [NORMAL, COUNT(3)] * 12, 90, seed=k
        )
        for k, rho in enumerate([0.0, 0.8])
    ]
    frame = pd.concat(parts, ignore_index=True).rename(index="sample{}".format).round(5)
    groups = pd.Series(np.repeat(["normal", "<b>tumour"], 90), frame.index, name="tissue")
    frame.to_csv("rna.csv"), groups.to_csv("sheet.csv")
    command = ["estimate", "rna.csv", "--sample-sheet", "sheet.csv", "-o", "out", "--groups"]
    assert main([*command, "Tissue"]) == 1
    assert "Did you mean 'tissue'?" in capsys.readouterr().err
    assert main([*command, "tissue"]) == 0
    study = {"layers": {"rna": "rna.csv"}, "sample_sheet": "sheet.csv", "groups": "tissue"}
    (tmp_path / "own.yaml").write_text(
        json.dumps({"datasets": {"study": study}, "tiles": {"size": 8}})
    )
    run_workflow(tmp_path, "--configfile", "own.yaml")
    for name in "differences", "rewiring", "module_preservation":
        tables = (read_table(tmp_path / own / f"{name}.tsv") for own in ("out", "results/study"))
        pd.testing.assert_frame_equal(*tables)
    expected = copulanet.compare(frame, groups).edges(0.05)
    assert read_json(tmp_path / "out/differences.json")["changed"] == len(expected) >= 28
    np.testing.assert_allclose(
        pd.read_parquet("out/differences.parquet")["q_value"], expected["q_value"]
    )
    page = (tmp_path / "out/report.html").read_text()
    assert "What differs between the groups" in page and "<b>tumour" not in page
    assert not list(tmp_path.glob("out/.copulanet-*"))


@pytest.mark.slow
def test_noise_in_three_groups_gives_empty_tables(tmp_path):
    frame = paired(np.random.default_rng(10), 60, np.zeros(3), [NORMAL, MUTATION(0.1)])
    sheet = pd.DataFrame({"dose": [0, 0.5, 1] * 20})
    copulanet.analyse(frame, tmp_path / "out", sample_sheet=sheet, groups="dose")
    table = read_table(tmp_path / "out/differences.tsv")
    assert table.empty and {"rho_0", "rho_0.5", "n_1"} <= set(table)
    assert pd.read_parquet(tmp_path / "out/differences.parquet").empty
    assert "0 of" in (tmp_path / "out/summary.txt").read_text()
