"""The estimate given covariates."""

import numpy as np
import pandas as pd
import pytest
import reference
from conftest import ROOT
from scipy import integrate, optimize, special, stats

import copulanet
from copulanet.paper.studies import adjustment


def slow_intervals(values, covariates):
    """A cumulative probit regression, by a general optimiser and a general root finder."""
    levels, codes = np.unique(values, return_inverse=True)
    p, each = covariates.shape[1], np.eye(len(levels) + 1)

    def ends(parameters):
        cuts = np.concatenate([[-np.inf], parameters[p:], [np.inf]])
        return [cuts[codes + end] - covariates @ parameters[:p] for end in (0, 1)]

    def gradient(parameters):
        a, b = ends(parameters)
        at_a, at_b = stats.norm.pdf([a, b]) / (special.ndtr(b) - special.ndtr(a))
        by_cut = at_b @ each[codes + 1] - at_a @ each[codes]
        return np.concatenate([(at_a - at_b) @ covariates, by_cut[1:-1]])

    def unfold(free):
        return np.concatenate([free[:p], np.cumsum([free[p], *np.exp(free[p + 1 :])])])

    def loss(free):
        a, b = ends(unfold(free))
        return -np.log(np.maximum(special.ndtr(b) - special.ndtr(a), 1e-300)).sum()

    cuts = special.ndtri(np.cumsum(np.bincount(codes))[:-1] / len(codes))
    rough = optimize.minimize(loss, [*np.zeros(p), cuts[0], *np.log(np.diff(cuts))]).x
    return np.clip(ends(optimize.root(gradient, unfold(rough), tol=1e-13).x), -12, 12)


def slow_rho(x, y):
    def loss(rho):
        def inside(u):
            z, s = x[0] + u * (x[1] - x[0]), np.sqrt(1 - rho**2)
            return stats.norm.pdf(z) * np.diff(special.ndtr((y - rho * z) / s), axis=0)[0]

        nodes = np.linspace(0, 1, 13)
        parts = (
            integrate.fixed_quad(lambda u: np.array([inside(v) for v in u]).T, a, a + 1 / 12, n=12)[
                0
            ]
            for a in nodes[:-1]
        )
        return -np.log(np.maximum(sum(parts), 1e-300)).sum()

    return optimize.minimize_scalar(loss, bounds=(-0.99, 0.99), options={"xatol": 1e-9}).x


def confounded(seed, n, rho, kinds):
    rng = np.random.default_rng(seed)
    covariates, (first, noise) = rng.normal(size=(n, 2)), rng.normal(size=(2, n))
    latent = np.array([first, rho * first + np.sqrt(1 - rho**2) * noise]) + covariates @ [0.6, -0.4]
    values = [reference.observe(z, kind) for z, kind in zip(latent, kinds, strict=True)]
    return pd.DataFrame({"x": values[0], "y": values[1]}), covariates


def test_lavaans_conditional_polychoric_correlations():
    data = pd.read_csv(ROOT / "tests/data/lavaan-input.tsv", sep="\t")
    expected = pd.read_csv(ROOT / "tests/data/lavaan-rho.tsv", sep="\t", comment="#")
    fit = copulanet.estimate(data[expected.columns], covariates=data[["x1", "x2"]])
    np.testing.assert_allclose(fit.rho, expected, atol=1e-4, rtol=0)


@pytest.mark.parametrize(
    ("kinds", "rho", "missing"),
    [
        (("continuous", "continuous"), 0.2, 0),
        (("continuous", "count"), 0.9, 0),
        (("count", "binary"), -0.5, 0),
        (("inflated", "ordinal"), 0.6, 8),
        (("binary", "binary"), 0.4, 5),
    ],
)
def test_a_slow_reference(kinds, rho, missing):
    frame, covariates = confounded(0, 60, rho, kinds)
    x = slow_intervals(frame["x"][missing:], covariates[missing:])
    expected = slow_rho(x, slow_intervals(frame["y"], covariates)[:, missing:])
    frame.iloc[:missing, 0] = np.nan
    fit = copulanet.estimate(frame, covariates=covariates)
    assert fit.rho.iloc[0, 1] == pytest.approx(expected, abs=1e-6)
    assert fit.n.iloc[0, 1] == 60 - missing


@pytest.fixture(scope="module")
def batches():
    _, frame, sheet = next(adjustment.null_scenarios(np.random.default_rng(0)))
    frame.iloc[:10, 3] = np.nan
    return frame.assign(**{f"rare:{k}": 1.0 * (frame.index % 47 == k) for k in range(3)}), sheet


def test_order_and_coding_do_not_matter(batches):
    frame, sheet = batches
    fit = copulanet.estimate(frame, covariates=sheet)
    words = sheet["batch"].astype(int).map(dict(enumerate("jihgfedcba")))
    other = copulanet.estimate(frame.iloc[::-1, ::-1], covariates=words, threads=1)
    for name in frame.columns[[0, 3, 6, -1]]:
        expected, found = fit.row(name), other.row(name).loc[frame.columns]
        np.testing.assert_allclose(found["rho"], expected["rho"], atol=2e-6)
        np.testing.assert_allclose(found["log10_p"], expected["log10_p"], atol=1e-4)


@pytest.mark.slow
def test_the_stored_result_is_the_same_and_holds_its_covariates(batches, tmp_path):
    frame, sheet = batches
    stored = copulanet.analyse(frame, tmp_path, covariates=sheet)
    assert stored.settings["adjusted_for"] == ["batch"]
    assert list(stored.dataset.covariates["batch"].astype(int)) == list(sheet["batch"])
    direct = copulanet.estimate(frame, covariates=sheet)
    pd.testing.assert_frame_equal(stored.edges(), direct.edges(), atol=1e-9)
    pd.testing.assert_frame_equal(direct.spearman, copulanet.estimate(frame).spearman)


@pytest.mark.filterwarnings("ignore::copulanet.DataWarning")
@pytest.mark.parametrize("n", [20, 250])
def test_what_the_covariates_determine_has_no_estimate(n):
    rng = np.random.default_rng(0)
    covariates = pd.DataFrame({"age": rng.normal(size=n), "site": np.arange(n) % 2})
    age, site = covariates["age"], covariates["site"]
    frame = pd.DataFrame(rng.normal(size=(n, 2)), columns=["a", "b"]).assign(
        curved=np.exp(age), both=age + site, old=age > 0.5, there=site
    )
    fit = copulanet.estimate(frame, covariates=covariates)
    assert list(fit.variables["reason"]) == ["", "", *["determined by the covariates"] * 4]
    assert fit.edges()["rho"].notna().sum() == fit.edges()["p_value"].notna().sum() == 1


def test_mutations_that_never_meet():
    sample = np.arange(200)
    frame = pd.DataFrame({"a": sample < 6, "b": (sample > 50) & (sample < 56), "c": sample > 190})
    edges = copulanet.estimate(frame, covariates=pd.Series(sample < 100, name="site")).edges()
    assert edges["rho"][0] == -1 and edges["p_value"][0] > 0.3
    assert list(edges["reason"][1:]) == ["determined by the covariates"] * 2


@pytest.mark.slow
def test_simulated_confounding():
    nulls = (row for k in range(15) for row in adjustment.replicate_conditional(0, k))
    rates = pd.DataFrame(nulls).drop(columns="pair").groupby("scenario").sum()
    assert (rates["under_0.05"] / rates["pairs"]).between(0.03, 0.06).all()
    assert rates["under_0.001"].sum() / rates["pairs"].sum() < 0.002
    rows = pd.DataFrame(row for k in range(60) for row in adjustment.replicate_confounded(0, k))
    assert rows.groupby("pair")["error"].mean().abs().max() < 0.02
    assert rows.groupby("pair")["covered"].mean().between(0.92, 0.98).all()
