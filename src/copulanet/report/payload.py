"""What the page's scripts read. Columns, not rows: repeated keys would triple the size."""

from typing import Any

import numpy as np
import pandas as pd

from copulanet.figures.layout import lay_out
from copulanet.figures.networks import LAYER_COLOURS
from copulanet.files import read_table
from copulanet.network.overview import related
from copulanet.report.results import Results
from copulanet.report.selection import Selection
from copulanet.report.values import packed
from copulanet.report.wording import shorten

MOST_VARIABLES, MOST_LAYER_PAIRS, MOST_MODULES = 400_000, 200, 5_000
LONGEST_NAME = 80
# The map joins each of its modules to the few whose scores are most like its own.
MOST_MAPPED, NEAREST_MODULES, LEAST_RELATED = 32, 2, 0.3


def in_order_of_need(variables: pd.DataFrame) -> np.ndarray:
    """Positions. Layers take turns, each with its modules' hubs and then its best connected."""
    table = variables.reset_index(drop=True).assign(later=lambda own: ~(own["hub_rank"] <= 10))
    table = table.sort_values(["later", "strength"], ascending=[True, False], kind="stable")
    return table.groupby("layer").cumcount().sort_values(kind="stable").index.to_numpy()


def network(
    results: Results, selection: Selection, unsupported: np.ndarray, seed: int, room: float
) -> tuple[dict[str, Any], np.ndarray]:
    """With the positions of its variables in the fit. `room` is the share of the caps to use."""
    members = in_order_of_need(results.variables)[: int(MOST_VARIABLES * room)]
    variables = results.variables.iloc[members]
    pairs = selection.pairs.head(int(np.ceil(len(selection.pairs) * room)))
    pairs = pairs[pairs["i"].isin(members) & pairs["j"].isin(members)]
    pairs = pairs.sort_values(["supported", "log10_p"], ascending=[False, True], kind="stable")
    drawn = pairs[pairs["drawn"]].rename(columns={"i": "source", "j": "target"})
    # Unsupported pairs would pull the supported network out of shape, so each gets a layout.
    layouts = {"supported": lay_out(drawn[drawn["supported"]], seed)}
    layouts["all"] = layouts["supported"] if drawn["supported"].all() else lay_out(drawn, seed)
    codes, layers = pd.factorize(results.variables["layer"])
    texts = variables.reindex(columns=["name", "symbol", "genes", "coding", "reason"])
    counts = variables[["module", "hub_rank", "degree", "levels", "carriers"]]
    between = selection.between.nlargest(MOST_LAYER_PAIRS, "edges")
    content = {
        "colours": LAYER_COLOURS,
        "layers": _names(pd.Series(layers[: codes[members].max() + 1])),
        "samples": len(results.fit.dataset.values),
        "whole": selection.whole,
        "variables": {
            "index": packed(members, "u4"),
            "layer": codes[members].tolist(),
            **{name: _names(own) for name, own in texts.items() if own.fillna("").ne("").any()},
            **{name: own.fillna(0).astype(int).tolist() for name, own in counts.items()},
            "unsupported": unsupported[members].tolist(),
            "membership": packed(variables["membership"], "f4"),
        },
        "pairs": {
            **{end: packed(pairs[end], "u4") for end in ("i", "j")},
            **{name: _coefficients(pairs[name]) for name in ("rho", "ci_low", "ci_high")},
            "log_q": packed(np.log10(pairs["q_value"].clip(lower=1e-307)), "f4"),
            **{name: packed(pairs[name], "u1") for name in ("supported", "drawn")},
            **({} if results.direct_links is None else {"direct": _are_direct(results, pairs)}),
        },
        "layouts": {
            name: own.round(2).reset_index().to_dict("list") for name, own in layouts.items()
        },
        "between": between[["first", "second", "edges", "exact"]].to_dict("records"),
    }
    return content | _modules(results, room), members


def _names(names: pd.Series) -> list[str]:
    return [shorten(name, LONGEST_NAME) for name in names.astype(object).fillna("").tolist()]


def _coefficients(values: pd.Series) -> dict[str, Any]:
    """In ten-thousandths; 2 stands for a missing one."""
    return packed((values.fillna(2) * 10_000).round(), "i2")


def _are_direct(results: Results, pairs: pd.DataFrame) -> dict[str, str]:
    assert results.direct_links is not None
    ids = results.variables.index
    i, j = np.sort([ids.get_indexer(results.direct_links[end]) for end in ("source", "target")], 0)
    return packed(np.isin(pairs["i"] * len(ids) + pairs["j"], i * len(ids) + j), "u1")


def _modules(results: Results, room: float) -> dict[str, Any]:
    modules = results.described.head(max(int(MOST_MODULES * room), MOST_MAPPED))
    # The best module of each trait and mutation is on the map, whatever its rank.
    leading = modules.dropna(subset="trait").sort_values("trait_q_value").drop_duplicates("trait")
    mutated = modules.dropna(subset="binary").drop_duplicates("binary")
    first = [*leading.index[: MOST_MAPPED // 4], *mutated.index[: MOST_MAPPED // 8]]
    mapped = list(dict.fromkeys([*modules.index[:5], *first, *modules.index]))[:MOST_MAPPED]
    links = {}
    if mapped:
        names = [f"module_{module}" for module in mapped]
        alike = related(
            read_table(results.folder / "module_scores.tsv", usecols=names)[names].to_numpy().T
        )
        np.fill_diagonal(alike, 0)
        for own, row in enumerate(alike):
            for other in np.argsort(-row, kind="stable")[:NEAREST_MODULES]:
                if row[other] >= LEAST_RELATED:
                    links[min(own, other), max(own, other)] = round(row[other], 2)
    return {
        "modules": {
            "number": modules.index.tolist(),
            **{name: _names(modules[name]) for name in ("title", "layers", "trait", "binary")},
            **{name: modules[name].tolist() for name in ("size", "locus")},
            **{name: packed(modules[name], "f4") for name in ("stability", "trait_rho")},
        },
        "map": {
            "modules": mapped,
            "links": [[mapped[a], mapped[b], r] for (a, b), r in links.items()],
        },
    }
