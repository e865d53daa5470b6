"""What was found, in a few sentences made of this run's numbers."""

from copulanet.report.results import Results
from copulanet.report.selection import Selection
from copulanet.report.wording import counted, share, shorten

MOST_LAYERS_NAMED = 8


def findings(results: Results, selection: Selection) -> list[str]:
    """A paragraph each."""
    paragraphs = [
        f"{_data(results)} {_edges(results, selection)}",
        f"{_modules(results)} {_direct_links(results)}",
        _unsupported(results, selection),
        _claims(results),
    ]
    return [paragraph.strip() for paragraph in paragraphs if paragraph.strip()]


def _data(results: Results) -> str:
    samples, variables = results.fit.dataset.values.shape
    sizes = results.variables["layer"].value_counts(sort=False)
    layers = ", ".join(f"{shorten(layer, 40)} {size:,}" for layer, size in sizes.items())
    if len(sizes) > MOST_LAYERS_NAMED:
        layers = counted(len(sizes), "layer")
    return f"The data are {counted(samples, 'sample')} of {counted(variables, 'variable')}" + (
        f" ({layers})." if len(sizes) > 1 else "."
    )


def _edges(results: Results, selection: Selection) -> str:
    edges, d = results.edges["edges"], len(results.variables)
    pairs = counted(d * (d - 1) // 2, "pair")
    rule = f"|rho| ≥ {results.rule.min_abs_rho:g} with q ≤ {results.rule.max_q:g}"
    if not edges:
        return (
            f"Of their {pairs}, none is an edge, which takes {rule}. That does not show that the "
            "variables are independent. More samples, or fewer variables chosen beforehand, would "
            "let weaker links show."
        )
    shares = [f"{share(selection.positive_edges, edges)} are positive"]
    if results.variables["layer"].nunique() > 1:
        shares.append(f"{share(selection.edges_between_layers, edges)} join different layers")
    if edges == 1:
        return f"Of their {pairs}, one is an edge: {rule}."
    return f"Of their {pairs}, {edges:,} are edges: {rule}. Of those, {' and '.join(shares)}."


def _modules(results: Results) -> str:
    if not results.edges["edges"]:
        return ""
    sizes, degrees = results.variables["module"].value_counts(), results.variables["degree"]
    if sizes.empty:
        modules = "The edges form no module."
    else:
        size = "of" if len(sizes) == 1 else "the largest of"
        modules = (
            f"The edges form {counted(len(sizes), 'module')}, {size} {sizes.max():,} variables."
        )
    tied = int((degrees == degrees.max()).sum()) - 1
    return (
        f"{modules} The best connected variable is {shorten(degrees.idxmax(), 80)}, with "
        f"{counted(int(degrees.max()), 'edge')}"
        + (f" (tied with {counted(tied, 'other')})." if tied else ".")
    )


def _direct_links(results: Results) -> str:
    if results.direct is None:
        return ""
    links = counted(results.direct["links"], "direct link")
    return f"Accounting for the other variables leaves {links}."


def _unsupported(results: Results, selection: Selection) -> str:
    count = int(selection.unsupported.sum()) // 2
    if not count:
        return ""
    pairs = counted(count, "other pair" if results.edges["edges"] else "pair")
    sentence = (
        f"In {pairs}, |rho| reaches {results.rule.min_abs_rho:g} without statistical support. "
        "Chance could explain that, so the network hides such pairs unless you ask for them."
    )
    by_layer = selection.unsupported_by_layer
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
