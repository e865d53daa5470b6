"""The memory and run time to ask a scheduler for.

The figures are fitted to `scripts/benchmark scaling transcriptome`, with room for a slower CPU.
"""

import math

from copulanet.limits import SIDE_BYTES
from copulanet.store.plan import Plan

SLOWER_CPU = 3
# Starting Python on a shared file system, and compiling.
START_MINUTES = 5
BASE_MB = 900
# Time a pair for the steps that walk the whole matrix. For edges it assumes that one pair in ten
# is an edge, whose interval takes longer with more samples.
SECONDS_A_PAIR = {"gather": 1e-7, "figures": 3e-7, "edges": 5e-7, "modules": 1e-6}
INTERVAL_SECONDS_A_SAMPLE = 1e-8
BYTES_A_TILE_CELL = {
    "estimate_tiles": 150,
    "gather": 100,
    "figures": 300,
    "edges": 900,
    "modules": 2000,
}
BYTES_A_VALUE = 24
TABLE_BYTES_A_SAMPLE = 600
UNPLANNED = Plan(1000, 250, "", 256, [], 60, "")


def memory_mb(step: str, plan: Plan, threads: int, attempt: int) -> int:
    """Doubles at each retry."""
    cells = max(plan.side, min(plan.variables, 1024)) ** 2
    table = TABLE_BYTES_A_SAMPLE * plan.samples
    needed = BYTES_A_TILE_CELL[step] * cells + 3 * table * threads
    if step == "estimate_tiles":
        needed += 3 * min(plan.side * table, max(SIDE_BYTES, table))
        needed += 4 * BYTES_A_VALUE * plan.side * plan.samples
    else:
        needed += BYTES_A_VALUE * plan.samples * (plan.variables + 8 * min(plan.variables, 2048))
    return math.ceil(BASE_MB + needed / 1e6) * 2 ** (attempt - 1)


def runtime_minutes(step: str, plan: Plan, threads: int, attempt: int) -> int:
    """Doubles at each retry."""
    pairs = plan.variables**2 / 2
    if step == "estimate_tiles":
        seconds = plan.seconds_a_job / threads
    else:
        seconds = pairs * SECONDS_A_PAIR[step]
    if step == "edges":
        seconds += pairs * plan.samples * INTERVAL_SECONDS_A_SAMPLE / threads
    return math.ceil(START_MINUTES + SLOWER_CPU * seconds / 60) * 2 ** (attempt - 1)
