"""The data of the interactive network, as JSON that is safe inside a script element."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from copulanet.figures.layout import lay_out
from copulanet.figures.networks import LAYER_COLOURS
from copulanet.report.results import Results
from copulanet.report.selection import Selection
from copulanet.report.wording import shorten

MOST_BYTES = 8_000_000
LONGEST_NAME = 80


@dataclass(frozen=True)
class Network:
    json: Markup
    positions: dict[str, int]  # Of the variables that a search can find, by id.
    notice: str  # What is left out, if anything.


def build_network(results: Results, selection: Selection, seed: int) -> Network:
    pairs = selection.pairs
    if results.direct_links is not None:
        pairs = pairs.assign(partial=_partial_correlations(results, pairs))
    drawn = pairs[pairs["drawn"]]
    # Unsupported pairs would pull the supported network out of shape, so each gets a layout.
    layouts = {"supported": lay_out(drawn[drawn["supported"]], seed)}
    layouts["all"] = layouts["supported"] if drawn["supported"].all() else lay_out(drawn, seed)
    members = np.arange(len(results.variables))
    text = _as_json(results, selection, members, pairs, layouts)
    if only_drawn := len(text) > MOST_BYTES:
        members = np.union1d(drawn["i"], drawn["j"])
        text = _as_json(results, selection, members, drawn, layouts)
    positions = {id: position for position, id in enumerate(results.variables.index[members])}
    return Network(text, positions, _notice(selection, drawn, only_drawn))


def _partial_correlations(results: Results, pairs: pd.DataFrame) -> list[float]:
    assert results.direct_links is not None
    links = results.direct_links[["source", "target", "partial_correlation"]].to_numpy()
    known = {frozenset(ends): value for *ends, value in links}
    return [known.get(frozenset(ends), np.nan) for ends in pairs[["source", "target"]].to_numpy()]


def _as_json(
    results: Results,
    selection: Selection,
    members: np.ndarray,
    pairs: pd.DataFrame,
    layouts: dict[str, pd.DataFrame],
) -> Markup:
    """Columns, not rows: keys repeated for every pair would triple the size."""
    variables = results.variables.iloc[members]
    codes, layers = pd.factorize(variables["layer"])
    coefficients = [name for name in ("rho", "ci_low", "ci_high", "partial") if name in pairs]
    content = {
        "colours": LAYER_COLOURS,
        "layers": _names(pd.Series(layers)),
        "variables": {
            "name": _names(variables["name"]),
            "genes": _names(variables["genes"]),
            "layer": codes.tolist(),
            "module": variables["module"].fillna(0).astype(int).tolist(),
            "carriers": variables["carriers"].fillna(0).astype(int).tolist(),
            "reason": variables["reason"].tolist(),
            "supported": selection.supported[members].tolist(),
            "unsupported": selection.unsupported[members].tolist(),
        },
        "pairs": {
            **{end: np.searchsorted(members, pairs[end]).tolist() for end in ("i", "j")},
            **{name: _rounded(pairs[name], 3) for name in coefficients},
            "q": _two_digits(pairs["q_value"]),
            **{name: pairs[name].astype(int).tolist() for name in ("supported", "drawn")},
        },
        "layouts": {
            name: {
                "variable": variables.index.get_indexer(layout.index).tolist(),
                **{axis: _rounded(layout[axis], 2) for axis in ("x", "y")},
            }
            for name, layout in layouts.items()
        },
    }
    return htmlsafe_json_dumps(content, separators=(",", ":"), allow_nan=False)


def _names(names: pd.Series) -> list[str]:
    return ["" if pd.isna(name) else shorten(name, LONGEST_NAME) for name in names]


def _rounded(values: pd.Series, decimals: int) -> list[Any]:
    numbers = values.to_numpy(float).round(decimals).tolist()
    return [None if value != value else value for value in numbers]


def _two_digits(values: pd.Series) -> list[Any]:
    codes, distinct = pd.factorize(values)
    # A missing value has the code -1.
    return np.array([*(float(f"{value:.2g}") for value in distinct), None])[codes].tolist()


def _notice(selection: Selection, drawn: pd.DataFrame, only_drawn: bool) -> str:
    parts = [
        f"{shown:,} of {total:,} {kind}"
        for kind, shown, total in (
            ("edges", drawn["supported"].sum(), selection.supported.sum() // 2),
            ("unsupported pairs", (~drawn["supported"]).sum(), selection.unsupported.sum() // 2),
        )
        if shown < total
    ]
    sentences = []
    if parts:
        sentences.append(
            f"This network is too large to draw whole. The drawing holds its strongest part, "
            f"{' and '.join(parts)}: the strongest links among the best connected variables of "
            "each module."
        )
    if only_drawn:
        sentences.append("The search finds only the variables and pairs that are drawn.")
    elif parts:
        sentences.append("The search finds every variable, with its strongest neighbours.")
    return " ".join(sentences)
