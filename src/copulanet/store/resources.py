"""The memory and run time to ask a scheduler for.

The figures leave room for a slower CPU. `scripts/benchmark scaling cluster` checks them.
"""

import math

from copulanet.limits import SIDE_BYTES, fits_at_once
from copulanet.store.plan import Plan

SLOWER_CPU = 3
# Starting Python on a shared file system, and compiling.
START_MINUTES = 5
BASE_MB = 900
# For a result in one file: the time a pair of the steps that walk it. For edges it assumes that one
# pair in ten is an edge. Parts that are joined have only their edges copied.
SECONDS_A_PAIR = {"gather": 1e-7, "edges": 3e-7}
COPY_SECONDS_A_PAIR = 5e-8
INTERVAL_SECONDS_A_SAMPLE = 1e-8
SECONDS_A_VARIABLE = 3e-3
# Each job's summary of a variable is merged.
MERGE_SECONDS_A_VARIABLE = 2e-5
# The pairs inside modules are estimated again, for the hubs.
SHARE_IN_MODULES = 0.05
# Its neighbours, twice over while they are merged or ranked.
BYTES_A_VARIABLE = 20_000
BYTES_A_TILE_CELL = 300
BYTES_A_VALUE = 32
# What a thread's patch of pairs takes, whatever the size.
BYTES_A_THREAD = 200e6
# Comparing a few groups, over estimating all their samples as one.
COMPARISON_COST = 3
UNPLANNED = Plan(1000, 250, "", 256, [[0]], 60, "")


def memory_mb(step: str, plan: Plan, threads: int, attempt: int) -> int:
    """Doubles at each retry."""
    cells = max(plan.side, min(plan.variables, 1024)) ** 2
    sides = 3 * min(4 * BYTES_A_VALUE * plan.side * plan.samples, SIDE_BYTES)
    tile = BYTES_A_TILE_CELL * cells + 4 * BYTES_A_VALUE * plan.side * plan.samples
    needed = threads * (BYTES_A_THREAD + tile + sides) + BYTES_A_VARIABLE * plan.variables
    if fits_at_once(plan.variables, plan.samples):
        needed += 5 * BYTES_A_VALUE * plan.samples * plan.variables
    if step != "estimate_tiles":
        needed += BYTES_A_VALUE * plan.samples * plan.variables
    if step in ("compare_tiles", "differences"):
        needed *= COMPARISON_COST
    return math.ceil(BASE_MB + needed / 1e6) * 2 ** (attempt - 1)


def runtime_minutes(step: str, plan: Plan, threads: int, attempt: int) -> int:
    """Doubles at each retry."""
    pairs, seconds = plan.variables**2 / 2, SECONDS_A_VARIABLE * plan.variables
    walking = SECONDS_A_PAIR["edges"] + plan.samples * INTERVAL_SECONDS_A_SAMPLE / threads
    if step == "estimate_tiles":
        seconds += plan.seconds_a_job / threads
    elif step == "compare_tiles":
        seconds += COMPARISON_COST * plan.seconds_a_job / threads
    elif step == "differences":
        seconds = COMPARISON_COST * seconds + pairs * COPY_SECONDS_A_PAIR
    elif step == "survey":
        seconds += pairs * walking / len(plan.jobs)
    elif step == "edges":
        seconds += pairs * (COPY_SECONDS_A_PAIR if plan.linked else walking)
    elif step == "modules":
        seconds += SHARE_IN_MODULES * plan.seconds_a_job * len(plan.jobs) / threads
    elif step == "gather" and not plan.linked:
        seconds += pairs * SECONDS_A_PAIR[step]
    if step in ("gather", "edges_in_parts"):
        seconds += MERGE_SECONDS_A_VARIABLE * plan.variables * len(plan.jobs)
    return math.ceil(START_MINUTES + SLOWER_CPU * seconds / 60) * 2 ** (attempt - 1)
