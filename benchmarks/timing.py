"""Timing that gives fair ratios on a machine whose speed drifts."""

import time
from collections.abc import Callable, Mapping


def seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def best_of(tasks: Mapping[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Each task's shortest time, after a warm-up. They take turns, so a slow spell hits all."""
    for task in tasks.values():
        task()
    rounds = [{name: seconds(task) for name, task in tasks.items()} for _ in range(repeats)]
    return {name: min(times[name] for times in rounds) for name in tasks}
