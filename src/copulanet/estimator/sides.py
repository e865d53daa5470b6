"""The estimator's input, and a part of it made ready for the kernels."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from copulanet.errors import InputError
from copulanet.estimator.kernels import bulk, margins, moments, placed
from copulanet.estimator.kernels.maximise import TRUSTED_SAMPLES, TRUSTED_UNTIED
from copulanet.estimator.kernels.pairs import Scratch, Variables, prepare_variables
from copulanet.estimator.kernels.significance import COMMON_SHARE
from copulanet.estimator.ranks import Ranked
from copulanet.estimator.regression import Regression, place_residuals
from copulanet.estimator.workers import Workers, aligned, row_length, side_for, spans

MARGINS = ("calibrated", "heterocop")


def check_margins(name: str) -> None:
    if name not in MARGINS:
        raise InputError(f"margins is {name!r}. Use 'calibrated' or 'heterocop'.")


@dataclass(frozen=True)
class Columns:
    """Variables to estimate. With a `regression`, every sample is an interval of the residual.

    A `side` is kept where they would otherwise be made ready for the kernels many times.
    """

    ranked: Ranked
    discrete: np.ndarray
    margins: str = MARGINS[0]
    regression: Regression | None = None
    side: "Side | None" = None

    def __len__(self) -> int:
        return len(self.ranked)

    def __getitem__(self, variables: slice | np.ndarray) -> "Columns":
        regression = self.regression and self.regression[variables]
        side = self.side and self.side[variables]
        ranked, discrete = self.ranked[variables], self.discrete[variables]
        return Columns(ranked, discrete, self.margins, regression, side)

    def made_ready(self, threads: int | None) -> "Columns":
        return replace(self, side=side_of(self, threads))

    @property
    def covariates(self) -> int:
        return self.regression.design.shape[1] if self.regression else 0

    @property
    def determined(self) -> np.ndarray:
        return self.regression.determined if self.regression else np.zeros(len(self), bool)


@dataclass(frozen=True)
class Side:
    """The rows or the columns of a tile. `traits` has a row a variable; see `kernels.bulk`."""

    variables: Variables
    traits: np.ndarray
    regression: Regression | None

    def __len__(self) -> int:
        return len(self.traits)

    def __getitem__(self, span: slice | np.ndarray) -> "Side":
        parts = (own[span] if isinstance(own, np.ndarray) else own for own in self.variables)
        regression = self.regression and self.regression[span]
        return Side(Variables._make(parts), self.traits[span], regression)

    @property
    def samples(self) -> int:
        return self.variables.codes.shape[1]

    @cached_property
    def is_complete(self) -> bool:
        return bool(
            np.all(self.variables.margins[:, margins.SUMMARY, margins.SAMPLES] == self.samples)
        )

    @cached_property
    def is_lumpy(self) -> bool:
        return bool(np.any(self.traits[:, bulk.DEPARTING] <= (1 - COMMON_SHARE) * self.samples))


def prepare_side(columns: Columns, workers: Workers) -> Side:
    if columns.side:
        return columns.side
    ranked, length = columns.ranked, row_length(columns.ranked.samples)
    adjusted = columns.regression is not None
    side = Variables(
        ranked.codes,
        ranked.order,
        ranked.levels,
        np.array(columns.discrete, bool) | adjusted,
        np.array(columns.determined, bool),
        aligned(len(ranked), margins.MARGIN_ROWS, length),
        aligned(len(ranked), placed.ADJUSTED_ROWS if adjusted else placed.PLAIN_ROWS, length),
        columns.margins == "calibrated" or adjusted,
        columns.covariates,
    )

    def prepare(start: int, stop: int, scratch: Scratch) -> None:
        prepare_variables(side, start, stop, scratch)
        if columns.regression:
            span = slice(start, stop)
            place_residuals(ranked[span], columns.regression[span], side.placed[span])
            scores = side.placed[span, placed.SCORE]
            summary = side.margins[span, margins.SUMMARY]
            squares = np.einsum("vs,vs->v", scores, scores)
            summary[:, margins.SCORE_SQUARE] = squares / np.maximum(summary[:, margins.SAMPLES], 1)

    workers.share(prepare, len(ranked), 256)
    return Side(side, _traits(side), columns.regression)


def side_of(columns: Columns, threads: int | None) -> Side:
    with Workers(threads, columns.ranked.samples) as workers:
        return prepare_side(columns, workers)


def _traits(side: Variables) -> np.ndarray:
    summary, n = side.margins[:, margins.SUMMARY], side.codes.shape[1]
    observed, varies = summary[:, margins.SAMPLES], (side.levels > 1) & ~side.determined
    traits = np.zeros((len(side.levels), bulk.TRAIT_ROWS))
    # Without covariates, a pair with missing values has margins of its own.
    has_margins = (observed == n) | (side.covariates > 0)
    untied = side.discrete | (side.levels >= TRUSTED_UNTIED * n)
    traits[:, bulk.ELIGIBLE] = varies & has_margins & untied & (observed >= TRUSTED_SAMPLES)
    traits[:, bulk.LATENT_SQUARE] = square = np.where(varies, summary[:, margins.LATENT_SQUARE], 1)
    traits[:, bulk.SEEN] = summary[:, margins.SCORE_SQUARE] / square
    traits[:, bulk.LEVELS] = side.levels
    traits[:, bulk.DEPARTING] = observed - summary[:, margins.MODAL_COUNT]
    saved, remainder = np.empty((2, len(traits)))
    moments.fill_variances(side.placed, n, saved, remainder)
    traits[:, bulk.SAVED], traits[:, bulk.OWN_REMAINDER] = saved, remainder
    return traits


def latent_scores(columns: Columns, threads: int | None = None) -> np.ndarray:
    """Each sample's expected latent value, after any covariates: variables × samples.

    It is NaN where the value is missing, and 0 throughout for a variable with no estimates.
    """
    scores = np.empty(columns.ranked.codes.shape)
    with Workers(threads, columns.ranked.samples) as workers:
        for span in spans(len(columns), side_length(columns.ranked.samples)):
            side = prepare_side(columns[span], workers)
            scores[span] = side.variables.placed[:, placed.SCORE, : side.samples]
    return np.where(columns.ranked.codes < 0, np.nan, scores)


def side_length(samples: int) -> int:
    return side_for(8 * (margins.MARGIN_ROWS + placed.ADJUSTED_ROWS) * samples)
