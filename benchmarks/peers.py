"""Other programs on the case study, one thread each. A ratio is their time over ours."""

from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import latentcor, polycor, workloads
from benchmarks.report import Row, UnavailableError, duration, per_pair, skipped, speedup
from benchmarks.timing import best_of
from benchmarks.workloads import LAYERS, Workload

RNA, PROTEIN, MUTATION = np.split(np.arange(sum(LAYERS)), np.cumsum(LAYERS)[:2])
# polychor integrates every cell of the table, so it takes a second on a pair with counts.
# polyserial's default is a closed form, which does not maximise the likelihood.
POLYCOR_CASES = [
    ("polychor", "mutation × mutation", MUTATION, MUTATION, 200),
    ("polychor", "count × mutation", RNA, MUTATION, 5),
    ("polyserial", "protein × mutation", PROTEIN, MUTATION, 500),
]


def run(repeats: int) -> Iterator[Row]:
    study = workloads.case_study()
    yield Row("case study", f"{study.name}, {study.pairs:,} pairs")
    with threadpool_limits(1):
        ours = best_of({"copulanet": study.estimate}, repeats)["copulanet"]
    yield Row("copulanet, all pairs", per_pair(ours, study.pairs))
    for name, measure in (("latentcor", time_latentcor), ("polycor", time_polycor)):
        try:
            yield from measure(study, ours / study.pairs)
        except UnavailableError as reason:
            yield skipped(name, reason)


def time_latentcor(study: Workload, ours: float) -> Iterator[Row]:
    # It has no type for a count with many levels and no zeros.
    types = ["bin" if levels == 2 else "con" for levels in study.frame.nunique()]
    _, seconds = latentcor.estimate([study.frame.to_numpy()], types)
    name = f"latentcor {latentcor.VERSION}, approx, all pairs (one run)"
    yield speedup(name, per_pair(seconds, study.pairs), seconds / study.pairs / ours)


def time_polycor(study: Workload, ours: float) -> Iterator[Row]:
    """Each kind of pair against our mean over all kinds."""
    rng = np.random.default_rng(0)
    for function, kind, first, second, count in POLYCOR_CASES:
        pairs = rng.permutation([(i, j) for i in first for j in second if i < j])[:count]
        _, seconds, version = polycor.estimate(study.frame.to_numpy(), pairs, function)
        name = f"polycor {version} {function}, {count} {kind} (one run)"
        yield speedup(name, f"{duration(seconds / count)} a pair", seconds / count / ours)
