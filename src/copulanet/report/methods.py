"""A paragraph for a paper's methods, from this run's settings, with the works that it cites."""

from collections.abc import Mapping
from typing import Any

from copulanet.network.modules import WEAKER_SHARE
from copulanet.report.results import Results
from copulanet.report.wording import counted, listed, shorten

REFERENCES = {
    "Benjamini and Hochberg, 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57:289–300.",
    "Foygel and Drton, 2010": "Foygel R, Drton M (2010). Extended Bayesian information criteria "
    "for Gaussian graphical models. Advances in Neural Information Processing Systems 23.",
    "Friedman et al., 2008": "Friedman J, Hastie T, Tibshirani R (2008). Sparse inverse covariance "
    "estimation with the graphical lasso. Biostatistics 9:432–441.",
    "Love et al., 2014": "Love MI, Huber W, Anders S (2014). Moderated estimation of fold change "
    "and dispersion for RNA-seq data with DESeq2. Genome Biology 15:550.",
    "Tomilina et al.": "Tomilina E, Jaffrézic F, Mazo G. Gaussian copula correlation network "
    "analysis with application to multi-omics data.",
    "Traag et al., 2019": "Traag VA, Waltman L, van Eck NJ (2019). From Louvain to Leiden: "
    "guaranteeing well-connected communities. Scientific Reports 9:5233.",
}
NORMALISED = {
    "deseq2": "normalised by median-of-ratios size factors (Love et al., 2014)",
    "poscounts": "normalised by DESeq2’s poscounts size factors (Love et al., 2014)",
    "clr": "as centred log-ratios",
}
MOST_LAYERS = 20


def methods(results: Results, settings: Mapping[str, Any]) -> tuple[str, list[str]]:
    dataset, rule, meaning = results.fit.dataset, results.rule, results.meaning
    sizes = results.variables["layer"].value_counts(sort=False).head(MOST_LAYERS)
    layers = "; ".join(_layer(str(name), size, settings) for name, size in sizes.items())
    version = results.versions.get("copulanet", "")
    sentences = [
        f"We analysed {counted(len(results.variables), 'variable')} in "
        f"{counted(len(dataset.values), 'synthetic sample' if dataset.synthetic else 'sample')} "
        f"({layers}).",
        f"With copulanet {version}, the latent correlation (rho) of each pair was estimated under "
        "a Gaussian copula by maximum pairwise likelihood (Tomilina et al.), with rank-based "
        f"margins (“{results.fit.margins}”), from the samples that had both values.",
        f"Estimates were conditional on {listed(dataset.adjusted_for, 20)}."
        if dataset.adjusted_for
        else "No covariate was adjusted for.",
        "Each pair was tested for independence, and the false discovery rate was controlled "
        f"{'over all pairs' if rule.pooled else 'within each pair of layers'} (Benjamini and "
        f"Hochberg, 1995); edges were pairs with q ≤ {rule.max_q:g} and |rho| ≥ "
        f"{rule.min_abs_rho:g}.",
        "Modules were found with the Leiden algorithm (Traag et al., 2019; resolution "
        f"{settings['resolution']:g}, seed {settings['seed']}) among mutual nearest partners with "
        f"q ≤ {rule.max_q:g} and |rho| ≥ {WEAKER_SHARE * (rule.min_abs_rho or 0):.2g}, and each "
        "was scored by the first principal component of its members’ latent values.",
    ]
    if meaning["traits"]:
        sentences.append(
            f"Scores were related to {counted(meaning['traits'], 'trait')} by the same estimator, "
            "with q-values over all modules and traits."
        )
    if meaning["gene_sets"]:
        sentences.append(
            f"Modules were tested for {counted(meaning['gene_sets'], 'gene set')} "
            f"({listed(settings['gene_sets'] or [], 5)}) by the hypergeometric test, against the "
            "genes measured in their layers."
        )
    if settings.get("groups"):
        sentences.append(
            f"Correlations were compared between the groups of {shorten(settings['groups'], 80)} "
            "by Cochran’s Q on atanh(rho), and each module’s cohesion in each group was compared "
            "with that of random sets of variables."
        )
    if results.direct is not None:
        sentences.append(
            "Direct links were selected by the graphical lasso (Friedman et al., 2008), with the "
            f"penalty chosen by {results.direct['criterion']} (Foygel and Drton, 2010)."
        )
    text = " ".join(sentences)
    return text, [work for cited, work in REFERENCES.items() if cited in text]


def _layer(name: str, size: int, settings: Mapping[str, Any]) -> str:
    own = settings.get("layers", {}).get(name)
    if not isinstance(own, Mapping):
        key = {"rna": "normalise", "mutation": "min_carriers"}.get(name)
        own = {key: settings.get("prepare", {}).get(key)}
    facts = [
        f"{shorten(name, 40)}: {size:,}",
        NORMALISED.get(own.get("normalise", "")),
        own.get("min_carriers") and f"with at least {counted(own['min_carriers'], 'carrier')}",
        own.get("top") and f"keeping up to {own['top']:,} with most variance",
    ]
    return ", ".join(filter(None, facts))
