"""The one walk over the strong pairs, and all that later steps need to know of them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from copulanet.analysis.settings import DEFAULT
from copulanet.estimator.discoveries import Discoveries, families_of
from copulanet.estimator.workers import thread_count
from copulanet.files import PathLike, atomic
from copulanet.network.degrees import count_degrees
from copulanet.network.edges import EdgeRule, count_discoveries, subset
from copulanet.parallel import in_parallel
from copulanet.store.histograms import TIE
from copulanet.store.pairs import Block, Pairs, Place, check_floor, places_of, read_block
from copulanet.store.plan import least_coefficient
from copulanet.store.tiles import MATRICES, STEPS_A_DECADE

COEFFICIENTS = ("rho", "spearman", "kendall")
# More links than this are a blot on paper.
MOST_DRAWN = 10_000


def exceeds(values: np.ndarray, threshold: float) -> np.ndarray:
    return values > threshold + TIE


class Best:
    """The pairs with the least `key`. Ties go by position, so that tiles and jobs do not matter."""

    def __init__(self, most: int) -> None:
        self._most, self.worst = most, np.inf
        self._parts: list[Block] = []

    def add(self, block: Block) -> None:
        self._parts.append(subset(block, block["key"] <= self.worst))
        if sum(len(part["key"]) for part in self._parts) > 2 * self._most:
            self._parts = [self._candidates()]
            # Sorting is dear, and needed here only to drop a mass of ties.
            if len(self._parts[0]["key"]) > 1.5 * self._most:
                self._parts = [self.pairs()]
            self.worst = self._parts[0]["key"].max()

    def _candidates(self) -> Block:
        """The best, and those that tie with the last of them."""
        every = {
            name: np.concatenate([own[name] for own in self._parts]) for name in self._parts[0]
        }
        if len(every["key"]) > self._most:
            last = np.partition(every["key"], self._most - 1)[self._most - 1]
            every = subset(every, every["key"] <= last)
        return every

    def pairs(self) -> Block:
        every = self._candidates()
        order = np.lexsort((every["j"], every["i"], every["key"]))[: self._most]
        return {name: values[order] for name, values in every.items()}


class Survey:
    """`counts` add up over tiles (see `_count`). `best` has the best supported `edges`, and each
    coefficient's strongest pairs."""

    def __init__(self, max_rows: int) -> None:
        self.counts: dict[str, np.ndarray] = {}
        self._best = {name: Best(MOST_DRAWN) for name in COEFFICIENTS} | {"edges": Best(max_rows)}

    def add(self, counts: Mapping[str, np.ndarray], lists: Mapping[str, Block]) -> None:
        for name, values in counts.items():
            self.counts[name] = self.counts.get(name, 0) + values
        for name, block in lists.items():
            self._best[name].add(block)

    def weakest(self, coefficient: str) -> float:
        """A pair with a smaller |coefficient| can no longer be among the strongest."""
        return -self._best[coefficient].worst

    def best(self, name: str) -> Block:
        return self._best[name].pairs()

    def save(self, path: PathLike, lists: Sequence[str] = (*COEFFICIENTS, "edges")) -> None:
        arrays: dict[str, Any] = dict(self.counts)
        for name in lists:
            arrays |= {f"{name}.{column}": own for column, own in self.best(name).items()}
        with atomic(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)

    @classmethod
    def load(cls, *paths: PathLike, max_rows: int = 1) -> "Survey":
        """Several jobs' surveys are merged."""
        survey = cls(max_rows)
        for path in paths:
            counts, lists = {}, dict[str, Block]()
            with np.load(path) as arrays:
                for key, values in arrays.items():
                    name, _, column = key.partition(".")
                    if column:
                        lists.setdefault(name, {})[column] = values
                    else:
                        counts[name] = values
            survey.add(counts, lists)
        return survey


def _count(
    block: Block,
    strong: np.ndarray,
    supported: np.ndarray,
    layers: np.ndarray,
    settings: Mapping[str, Any],
) -> dict[str, np.ndarray]:
    i, j, rho, d, kinds = block["i"], block["j"], block["rho"], len(layers), layers.max() + 1
    size, thresholds = np.abs(rho), sorted(set(settings["thresholds"]))
    edge, doubtful = strong & supported, strong & ~supported
    across = layers[i] != layers[j] if kinds > 1 else np.zeros(len(i), bool)
    family = families_of(block, layers) if kinds > 1 else None

    def degree(linked: np.ndarray) -> np.ndarray:
        kept = np.flatnonzero(linked)
        return np.bincount(i[kept], minlength=d) + np.bincount(j[kept], minlength=d)

    def by_family(kept: np.ndarray) -> np.ndarray:
        if family is None:
            return np.array([np.count_nonzero(kept)])
        return np.bincount(family[kept], minlength=kinds**2)

    sizes = [np.abs(block[name]) for name in COEFFICIENTS]
    hub_measures = *(block[name] for name in COEFFICIENTS), size
    counts = {
        **count_degrees([subset({"i": i, "j": j, "rho": rho}, edge)], d),
        "unsupported": degree(doubtful),
        "unsupported_by_layer": np.bincount(
            layers[np.append(i[doubtful], j[doubtful & across])], minlength=kinds
        ),
        "positive": np.count_nonzero(edge & (rho > 0)),
        "between_layers": np.count_nonzero(edge & across),
        # By threshold and pair of layers: the pairs above it, and those of them with support.
        "support": [[by_family(size > t), by_family((size > t) & supported)] for t in thresholds],
        "links": [[np.count_nonzero(exceeds(own, t)) for t in thresholds] for own in sizes],
        "hub_degrees": [degree(exceeds(own, settings["hub_threshold"])) for own in hub_measures],
    }
    return {name: np.array(values) for name, values in counts.items()}


def _rounded_q_values(block: Block, layers: np.ndarray, discoveries: Discoveries) -> np.ndarray:
    """Rounded p-values repeat, so each is looked up once in each pair of layers."""
    key = block["log10_p"]
    if layers.any():
        key = key * (STEPS_A_DECADE * (layers.max() + 1) ** 2) + families_of(block, layers)
    codes, distinct = pd.factorize(key, use_na_sentinel=False)
    example = np.empty(len(distinct), np.intp)
    example[codes] = np.arange(len(codes))
    examples = {name: block[name][example] for name in ("i", "j", "log10_p")}
    return discoveries.q_values(examples)[codes]


def _strongest(block: Block, name: str, least: float) -> Block:
    pairs = {"i": block["i"], "j": block["j"], "coefficient": block[name]}
    pairs = subset(pairs, exceeds(np.abs(block[name]), least))
    return pairs | {"key": -np.abs(pairs["coefficient"])}


def walk(
    fit: Pairs,
    settings: Mapping[str, Any],
    survey: Survey,
    describe: Callable[[Block], Any],
    share: slice = slice(None),
) -> Iterator[Any]:
    """Add a share of the tiles to the survey, yielding `describe` of each one's edges."""
    rule = EdgeRule(settings["max_q"], settings["min_abs_rho"], settings["pooled"])
    floor, discoveries = least_coefficient(settings), count_discoveries(fit, rule.pooled)
    check_floor(fit, floor)
    layers = pd.factorize(fit.dataset.variables["layer"])[0]

    drawn = min(settings["thresholds"])

    def look(place: Place) -> tuple[dict[str, np.ndarray], dict[str, Block], Any]:
        block = read_block(fit, place, MATRICES, floor)
        if fit._source.compact:
            block["q_value"] = _rounded_q_values(block, layers, discoveries)
        else:
            block["q_value"] = discoveries.q_values(block)
        strong, supported = rule.is_strong(block), rule.is_supported(block)
        edges = subset(block, strong & supported)
        lists = {
            name: _strongest(block, name, max(drawn, survey.weakest(name) - 2 * TIE))
            for name in COEFFICIENTS
        }
        lists["edges"] = edges | {"key": edges["log10_p"]}
        return _count(block, strong, supported, layers, settings), lists, describe(edges)

    places = places_of(fit)[share]
    for counts, lists, described in in_parallel(look, places, thread_count(fit.threads)):
        survey.add(counts, lists)
        yield described


def survey_of(fit: Pairs, **settings: Any) -> Survey:
    """For the given settings, and the defaults of the rest."""
    survey = Survey(1)
    for _ in walk(fit, DEFAULT | settings, survey, len):
        pass
    return survey
