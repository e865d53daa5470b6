"""Modules against traits, and against the variables that are no part of them."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from copulanet.errors import DataWarning, InputError
from copulanet.estimator.discoveries import from_log10
from copulanet.estimator.intervals import intervals
from copulanet.estimator.pairwise import estimate_block
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.sides import Columns, side_of
from copulanet.network.fit import Fit
from copulanet.network.modules import Modules
from copulanet.read.remarks import Remarks, some
from copulanet.read.sample_sheet import as_table, matched, typed
from copulanet.read.traits import chosen_traits, coded_traits
from copulanet.read.types import looks_discrete
from copulanet.store.margins import fit_margins

EVIDENCE = ["rho", "n", "p_value", "q_value", "ci_low", "ci_high"]
# Of each layer, the table keeps this many supported pairs, and every pair of its best variables.
MOST_ROWS, BEST_VARIABLES = 5_000, 10


def relate_traits(modules: Modules, fit: Fit, traits: Any = None) -> pd.DataFrame:
    """The copula correlation of each module's score with each trait, given the fit's covariates.

    Parameters
    ----------
    modules : from `find_modules`.
    fit : the one that the modules were found in.
    traits : a DataFrame or Series, matched by index; or names of columns of the fit's sample
        sheet, by default all that are not adjusted for. Unordered text goes level by level.

    Returns
    -------
    The rows of module_traits.tsv: module, trait, level, rho, n, p_value, q_value, ci_low and
    ci_high. The correction is over the whole table.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> truth = copulanet.block_matrix([12, 9], [0.7, 0.7])
    >>> frame = copulanet.simulate(truth, stats.poisson(5), 200, seed=0)
    >>> weight = frame.pop(frame.columns[-1]).rename("weight")
    >>> fit = copulanet.estimate(frame)
    >>> found = copulanet.relate_traits(copulanet.find_modules(fit), fit, weight)
    >>> found.query("q_value < 0.001")[["module", "trait", "n"]]
       module   trait    n
    0       2  weight  200
    """
    if not isinstance(modules, Modules) or not isinstance(fit, Fit):
        raise InputError("Give the modules, then the fit: relate_traits(find_modules(fit), fit).")
    samples, remarks = fit.dataset.values.index, Remarks()
    if not modules.scores.index.equals(samples):
        raise InputError("The modules have other samples than the fit. Use find_modules(fit).")
    names = [traits] if isinstance(traits, str) else traits
    if names is None or (
        isinstance(names, list | tuple | pd.Index) and all(isinstance(own, str) for own in names)
    ):
        table = chosen_traits(fit.dataset, None if names is None else list(names))
    else:
        what = "The table of traits"
        table = typed(matched(as_table(traits, samples, what), samples, what), what, (), remarks)
    if traits is None and not table.shape[1]:
        raise InputError("The fit has no sample sheet with traits. Give a table as `traits`.")
    found, notes = trait_table(modules.scores, fit, table)
    for message in remarks.warnings + notes:
        warnings.warn(message, DataWarning, stacklevel=2)
    # For `plot_traits`, which is given only this table.
    hubs = modules.summary.set_index("module")["hubs"]
    if len(layers := modules.variables["layer"].unique()) == 1:
        hubs = hubs.map(lambda own: own.replace(f"{layers[0]}:", ""))
    found.attrs = fit.dataset.origin | {"hubs": hubs.to_dict()}
    return found


def trait_table(
    scores: pd.DataFrame, fit: Fit, traits: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """Every module against every trait, the best supported first; and what was skipped."""
    coded, notes = coded_traits(traits)
    labels = pd.DataFrame(list(coded), columns=["trait", "level"])
    if not coded or scores.empty:
        return pd.DataFrame(columns=["module", *labels, *EVIDENCE]), notes
    values = np.array(list(coded.values()))
    discrete = looks_discrete(values, rank_columns(values).levels)
    columns, pairs = _estimate(scores, fit, values, discrete)
    estimated = pairs["rho"].notna().groupby(pairs["other"]).any()
    if lost := [": ".join(filter(None, own)) for own in labels[~estimated].to_numpy()]:
        why = "too few samples with a score"
        if fit.dataset.adjusted_for:
            why = f"determined by the covariates, or {why}"
        notes.append(f"Skipped as a trait ({why}): {some(lost, 20)}.")
        pairs = pairs[pairs["other"].map(estimated)]
    pairs = pairs.assign(q_value=corrected(pairs["p_value"]))
    return _described(pairs, columns, labels, fit), notes


def variable_table(
    scores: pd.DataFrame, fit: Fit, module: pd.Series, max_q: float
) -> tuple[pd.DataFrame, dict[str, int]]:
    """Modules against variables in none, and binary ones in another; and the counts of pairs.

    `module` is each variable's, in the fit's order. The correction is within each layer.
    """
    variables, own = fit.variables, module.fillna(0).to_numpy(int)
    chosen = ((own == 0) | (variables["levels"] == 2)) & (variables["reason"] == "")
    chosen, counts = np.flatnonzero(chosen), {"tested": 0, "supported": 0}
    labels = variables.iloc[chosen][["layer", "carriers"]].reset_index(names="variable")
    if not len(chosen) or scores.empty:
        return pd.DataFrame(columns=["module", *labels, *EVIDENCE]), counts
    values = fit.dataset.values.to_numpy()[:, chosen].T
    columns, pairs = _estimate(scores, fit, values, fit.dataset.discrete[chosen])
    # A score is made of its members, so their correlation with it is no finding.
    pairs = pairs[(pairs["module"] != own[chosen][pairs["other"]]) & pairs["p_value"].notna()]
    kept = [pairs.head(0).assign(q_value=np.nan)]
    for _, part in pairs.groupby(pd.factorize(labels["layer"])[0][pairs["other"]]):
        part = part.assign(q_value=corrected(part["p_value"]))
        supported = part.index[part["q_value"] <= max_q]
        best = part.groupby("other")["p_value"].min().nsmallest(BEST_VARIABLES).index
        strongest = part["p_value"][supported].nsmallest(MOST_ROWS).index
        kept.append(part[part["other"].isin(best) | part.index.isin(strongest)])
        counts["tested"] += len(part)
        counts["supported"] += len(supported)
    return _described(pd.concat(kept), columns, labels, fit), counts


def _estimate(
    scores: pd.DataFrame, fit: Fit, values: np.ndarray, discrete: np.ndarray
) -> tuple[Columns, pd.DataFrame]:
    """Only the block of scores × others. `values` has a row for each of the others."""
    count = scores.shape[1]
    joined = np.vstack([scores.to_numpy(float).T, values])
    regression = fit_margins(replace(fit.dataset, values=pd.DataFrame(joined.T)), fit.threads)
    ranked = rank_columns(joined)
    # The score of a module of mutations is tied in all samples that have none of them.
    types = np.append(looks_discrete(joined[:count], ranked.levels[:count]), discrete)
    columns = Columns(ranked, types, "calibrated", regression)
    block = estimate_block(columns, slice(0, count), slice(count, len(joined)), fit.threads)
    score, other = np.indices(block["rho"].shape).reshape(2, -1)
    pairs = {
        **{"module": scores.columns.to_numpy(int)[score], "score": score, "other": other},
        **{name: block[name].ravel() for name in ("rho", "n")},
        "p_value": from_log10(block["log10_p"].ravel()),
    }
    return columns, pd.DataFrame(pairs)


def corrected(p: pd.Series) -> pd.Series:
    tested = p.dropna()
    return pd.Series(scipy.stats.false_discovery_control(tested), tested.index, float).reindex(
        p.index
    )


def _described(
    pairs: pd.DataFrame, columns: Columns, labels: pd.DataFrame, fit: Fit
) -> pd.DataFrame:
    pairs = pairs.sort_values("p_value", kind="stable")
    first, other, rho = (np.array(pairs[name]) for name in ("score", "other", "rho"))
    side = side_of(columns, fit.threads)
    ends = intervals(side, first, other + len(columns) - len(labels), rho, fit.threads)
    pairs = pairs.assign(ci_low=ends[:, 0], ci_high=ends[:, 1]).join(labels, on="other")
    return pairs[["module", *labels, *EVIDENCE]].reset_index(drop=True)
