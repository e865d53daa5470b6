"""Place a variable's distinct values ("levels") on the latent axis.

A margin is a 2-D array with the rows named below and a column a level. A discrete level is the
interval (LOWER, UPPER]; a continuous one is the point LOWER = UPPER.
"""

import math

import numpy as np

from copulanet.estimator.kernels.jit import kernel
from copulanet.estimator.kernels.lanes import WIDTH, load, maximum, smallest, spread, store, total
from copulanet.estimator.kernels.normal import density, quantile

# SCORE is the latent mean of a level. BELOW counts the samples in lower levels.
COUNT, BELOW, LOWER, UPPER, SCORE, SUMMARY = range(6)
MARGIN_ROWS = 6
# The columns of SUMMARY. DENOMINATOR turns a count into a probability. SCORE_SQUARE and
# LATENT_SQUARE are the mean squares of the scores and of the latent values behind them.
SAMPLES, DENOMINATOR, OCCUPIED, SCORE_SQUARE, LATENT_SQUARE = range(5)
# The scores' moments, and the count of the commonest level.
MEAN, VARIANCE, SKEWNESS, KURTOSIS, MODAL_COUNT = range(5, 10)


@kernel
def clear_counts(margin: np.ndarray, levels: int) -> None:
    for level in range(0, levels + 1, WIDTH):
        store(margin, (COUNT, level), spread(0.0))


@kernel
def place_levels(margin: np.ndarray, levels: int, discrete: bool, calibrated: bool) -> None:
    """Fill a margin from its COUNT row."""
    n = 0
    occupied = 0
    for level in range((levels // WIDTH + 1) * WIDTH):
        margin[BELOW, level] = n
        n += int(margin[COUNT, level])
        occupied += margin[COUNT, level] > 0
    margin[SUMMARY, SAMPLES] = n
    margin[SUMMARY, OCCUPIED] = occupied
    margin[SUMMARY, DENOMINATOR] = n if calibrated else n + 1
    if occupied < 2:
        return
    if discrete:
        _place_intervals(margin, levels)
    else:
        _place_points(margin, levels, calibrated)
    _describe_scores(margin, levels)


@kernel
def _describe_scores(margin: np.ndarray, levels: int) -> None:
    n = margin[SUMMARY, SAMPLES]
    first = second = third = fourth = modal = spread(0.0)
    for level in range(0, levels, WIDTH):
        first += load(margin, (COUNT, level)) * load(margin, (SCORE, level))
    mean = total(first) / n
    for level in range(0, levels, WIDTH):
        count, score = load(margin, (COUNT, level)), load(margin, (SCORE, level)) - mean
        square = count * score * score
        second, third, fourth = (
            second + square,
            third + square * score,
            fourth + square * score * score,
        )
        modal = maximum(modal, count)
    variance = total(second) / n
    margin[SUMMARY, MEAN] = mean
    margin[SUMMARY, VARIANCE] = variance
    margin[SUMMARY, SKEWNESS] = total(third) / (n * variance * math.sqrt(variance))
    margin[SUMMARY, KURTOSIS] = total(fourth) / (n * variance * variance) - 3.0
    margin[SUMMARY, MODAL_COUNT] = -smallest(-modal)


@kernel
def _place_intervals(margin: np.ndarray, levels: int) -> None:
    n, whole = margin[SUMMARY, SAMPLES], margin[SUMMARY, DENOMINATOR]
    for level in range(0, levels + 1, WIDTH):
        store(margin, (LOWER, level), quantile(load(margin, (BELOW, level)), whole))
    square = spread(0.0)
    for level in range(0, levels, WIDTH):
        count = load(margin, (COUNT, level))
        upper = load(margin, (LOWER, level + 1))
        score = (density(load(margin, (LOWER, level))) - density(upper)) * whole
        score = score / maximum(count, 1.0)
        store(margin, (UPPER, level), upper)
        store(margin, (SCORE, level), score)
        square += count * score * score
    top = margin[LOWER, levels]
    margin[SUMMARY, SCORE_SQUARE] = total(square) / n
    margin[SUMMARY, LATENT_SQUARE] = 1.0 - total(density(spread(top))) / WIDTH * top * whole / n


@kernel
def _place_points(margin: np.ndarray, levels: int, calibrated: bool) -> None:
    n = margin[SUMMARY, SAMPLES]
    first, second = spread(0.0), spread(0.0)
    for level in range(0, levels, WIDTH):
        count = load(margin, (COUNT, level))
        rank = load(margin, (BELOW, level)) + (0.5 * (count + 1.0) if calibrated else count)
        z = quantile(rank, n + 1.0)
        store(margin, (SCORE, level), z)
        first += count * z
        second += count * z * z
    centre, scale, square = 0.0, 1.0, total(second) / n
    if calibrated:
        centre = total(first) / n
        scale = 1.0 / math.sqrt(square - centre * centre)
        square = 1.0
    for level in range(0, levels, WIDTH):
        z = (load(margin, (SCORE, level)) - centre) * scale
        store(margin, (SCORE, level), z)
        store(margin, (LOWER, level), z)
        store(margin, (UPPER, level), z)
    margin[SUMMARY, SCORE_SQUARE] = square
    margin[SUMMARY, LATENT_SQUARE] = square
