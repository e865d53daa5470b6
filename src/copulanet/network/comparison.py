"""The copula beside Spearman and Kendall: the stored counts, as the figures' tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from copulanet.network.hubs import hub_table
from copulanet.network.survey import Survey, exceeds
from copulanet.store.histograms import BINS, GROUPS, STEPS, TYPE_PAIRS, Histograms
from copulanet.store.pairs import Block, Pairs, summary_of

# Each method, and the name of its coefficient in a block of pairs.
METHODS = {"copula": "rho", "spearman": "spearman", "kendall": "kendall"}
RANK_METHODS = ("spearman", "kendall")
HISTOGRAM_BINS = 50
# More than this is a blot on paper.
MAX_NODES = 600


@dataclass
class Comparison:
    """Tidy tables whose size, but for `hubs`, does not depend on the number of pairs."""

    histograms: pd.DataFrame  # method, low, high, pairs
    scatter: pd.DataFrame  # method, group, copula, coefficient (centres of a cell), pairs
    links: pd.DataFrame  # types, method, threshold, links, pairs (those with an estimate)
    networks: pd.DataFrame  # method, threshold, links, links_drawn
    edges: pd.DataFrame  # method, source, target, coefficient; strongest first
    hubs: pd.DataFrame

    def network(self, method: str, threshold: float) -> pd.DataFrame:
        """The kept edges of one network."""
        edges = self.edges[self.edges["method"] == method]
        return edges[exceeds(edges["coefficient"].abs().to_numpy(), threshold)]


def is_binary(variables: pd.DataFrame) -> np.ndarray:
    return ((variables["type"] == "discrete") & (variables["levels"] == 2)).to_numpy(bool)


def compare(fit: Pairs, survey: Survey, thresholds: Sequence[float], hub_degree: int) -> Comparison:
    """The survey must be of these thresholds. A pair with no estimate is left out."""
    variables, counts = fit.variables, summary_of(fit, Histograms)
    histograms, links, networks, edges = {}, {}, {}, {}
    for k, (method, name) in enumerate(METHODS.items()):
        histograms[method], links[method] = _histogram(counts.bins[k]), _links(counts.steps[k])
        edges[method] = _drawable(survey.best(name), variables.index)
        above = survey.counts["links"][k]
        drawn = np.minimum(above, len(edges[method]))
        networks[method] = pd.DataFrame(
            {"threshold": sorted(set(thresholds)), "links": above, "links_drawn": drawn}
        )
    *degrees, absolute = survey.counts["hub_degrees"]
    return Comparison(
        histograms=_stack(histograms),
        scatter=_stack(dict(zip(RANK_METHODS, map(_occupied, counts.cells), strict=True))),
        links=_stack(links),
        networks=_stack(networks),
        edges=_stack(edges),
        hubs=hub_table(variables, dict(zip(METHODS, degrees, strict=True)), absolute, hub_degree),
    )


def _histogram(bins: np.ndarray) -> pd.DataFrame:
    limits = np.linspace(-1, 1, HISTOGRAM_BINS + 1).round(10)
    pairs = bins.reshape(HISTOGRAM_BINS, -1).sum(axis=1)
    return pd.DataFrame({"low": limits[:-1], "high": limits[1:], "pairs": pairs})


def _links(steps: np.ndarray) -> pd.DataFrame:
    pairs = steps.sum(axis=1, keepdims=True)
    return pd.DataFrame(
        {
            "types": np.repeat(TYPE_PAIRS, STEPS),
            "threshold": np.tile(np.arange(STEPS) / STEPS, len(TYPE_PAIRS)),
            "links": (pairs - steps.cumsum(axis=1)[:, :STEPS]).ravel(),
            "pairs": np.repeat(pairs, STEPS),
        }
    )


def _drawable(strongest: Block, ids: pd.Index) -> pd.DataFrame:
    """As many of the strongest edges as stay within MAX_NODES."""
    ends = np.column_stack([strongest["i"], strongest["j"]]).ravel()
    entrances = np.sort(np.unique(ends, return_index=True)[1])
    count = int(entrances[MAX_NODES] if len(entrances) > MAX_NODES else len(ends)) // 2
    i, j, values = (strongest[name][:count] for name in ("i", "j", "coefficient"))
    return pd.DataFrame({"source": ids[i], "target": ids[j], "coefficient": values})


def _occupied(counts: np.ndarray) -> pd.DataFrame:
    group, row, column = np.nonzero(counts)
    centres = ((np.arange(BINS) + 0.5) / STEPS - 1).round(10)
    return pd.DataFrame(
        {
            "group": np.array(GROUPS)[group],
            "copula": centres[row],
            "coefficient": centres[column],
            "pairs": counts[group, row, column],
        }
    )


def _stack(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["method"]).reset_index(level=0).reset_index(drop=True)
