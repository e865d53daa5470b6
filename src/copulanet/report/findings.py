"""What was found, in a few sentences made of this run's numbers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from copulanet.report.results import Results
from copulanet.report.selection import Selection
from copulanet.report.wording import counted, listed, share, shorten

MOST_LAYERS_NAMED, MOST_KINDS_NAMED = 8, 6


def findings(
    results: Results, selection: Selection, counts: Mapping[str, np.ndarray]
) -> dict[str, str | list[str]]:
    """By subject; empty where there is nothing to say. `counts` are the survey's."""
    return {
        "data": _data(results),
        "modules": _modules(results),
        "between": _between(results, selection, int(counts["between_layers"])),
        "edges": f"{_edges(results, int(counts['positive']))} {_direct_links(results)}",
        "unsupported": _unsupported(results, counts),
        "claims": _claims(results),
    }


def _data(results: Results) -> str:
    samples, variables = results.fit.dataset.values.shape
    sizes = results.variables["layer"].value_counts(sort=False)
    layers = ", ".join(f"{shorten(layer, 40)} {size:,}" for layer, size in sizes.items())
    if len(sizes) > MOST_LAYERS_NAMED:
        layers = counted(len(sizes), "layer")
    return f"The data are {counted(samples, 'sample')} of {counted(variables, 'variable')}" + (
        f" ({layers})." if len(sizes) > 1 else "."
    )


def _edges(results: Results, positive: int) -> str:
    edges, d = results.edges["edges"], len(results.variables)
    pairs = counted(d * (d - 1) // 2, "pair")
    rule = f"|rho| ≥ {results.rule.min_abs_rho:g} with q ≤ {results.rule.max_q:g}"
    if not edges:
        return (
            f"Of {pairs}, none is an edge, which takes {rule}. That does not show that the "
            "variables are independent. More samples, or fewer variables chosen beforehand, would "
            "let weaker links show."
        )
    if edges == 1:
        return f"Of {pairs}, one is an edge: {rule}."
    return f"Of {pairs}, {edges:,} are edges ({rule}), and {share(positive, edges)} are positive."


def _modules(results: Results) -> list[str]:
    modules = results.described
    if modules.empty:
        return ["No group of variables moves together closely enough to be a module."]
    first = "; ".join(
        f"{row.Index} ({shorten(row.title, 80)}{'; likely one locus' if row.locus else ''})"
        for row in modules.head(3).itertuples()
    )
    lines = [
        f"{modules['size'].sum():,} of the variables fall into {counted(len(modules), 'module')}"
        + (f". Read first: {first}." if len(modules) > 1 else f": {first}.")
    ]
    if count := int(modules["binary"].count()):
        lines.append(
            f"A mutation or other binary variable goes with {counted(count, 'module')}: "
            f"{listed(list(modules['binary'].value_counts().index), 4)}."
        )
    return lines


def _between(results: Results, selection: Selection, total: int) -> list[str]:
    ids, layers = results.variables.index, results.variables["layer"].unique()
    if len(layers) < 2 or not results.edges["edges"]:
        return []
    if not total:
        return ["No edge joins two layers."]
    return [f"Different layers are joined by {counted(total, 'edge')}."] + [
        f"{shorten(layers[row.first], 40)} × {shorten(layers[row.second], 40)}: "
        f"{'' if row.exact else 'at least '}{row.edges:,}, led by {shorten(ids[row.i], 80)} with "
        f"{shorten(ids[row.j], 80)}."
        for row in selection.between.nlargest(MOST_KINDS_NAMED, "edges").itertuples()
    ]


def _direct_links(results: Results) -> str:
    if results.direct is None:
        return ""
    links = counted(results.direct["links"], "direct link")
    return f"Accounting for the other variables leaves {links}."


def _unsupported(results: Results, counts: Mapping[str, np.ndarray]) -> str:
    count = int(counts["unsupported"].sum()) // 2
    if not count:
        return ""
    pairs = counted(count, "other pair" if results.edges["edges"] else "pair")
    sentence = (
        f"In {pairs}, |rho| reaches {results.rule.min_abs_rho:g} without statistical support. "
        "Chance could explain that, so the page hides such pairs unless you ask for them."
    )
    by_layer = pd.Series(counts["unsupported_by_layer"], results.variables["layer"].unique())
    if len(by_layer) == 1 or count == 1:
        return sentence
    layer = shorten(by_layer.idxmax(), 40)
    return f"{sentence} Of those, {share(by_layer.max(), count)} involve the {layer} layer."


def _claims(results: Results) -> str:
    if results.claims is None:
        return ""
    verdicts = results.claims["verdict"]
    agree, differ = (verdicts == "agrees").sum(), (verdicts == "differs").sum()
    return (
        f"Of the paper’s {len(verdicts):,} claims, this run agrees with {agree:,}, differs from "
        f"{differ:,} and could not check {len(verdicts) - agree - differ:,}."
    )
