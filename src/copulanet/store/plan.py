"""The plan of an estimate: its tiles and their jobs. The Snakefile imports this."""

import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from copulanet.errors import InputError
from copulanet.files import PathLike, read_json, write_json

# Above this many variables, coefficients are stored in single precision (to 6e-8).
MOST_VARIABLES_IN_DOUBLE = 5000
# A variable's neighbours in one layer, which each part holds as well.
NEIGHBOUR_BYTES = 2000


@dataclass(frozen=True)
class Plan:
    """`jobs` lists each job's rows in the grid of tiles. With a `floor`, only the pairs in which a
    coefficient reaches it are kept, about `kept_share` of all. A `linked` result stays in parts.
    """

    variables: int
    samples: int
    margins: str
    side: int
    jobs: list[list[int]]
    seconds_a_job: float
    fingerprint: str
    method: str = ""
    floor: float | None = None
    kept_share: float = 1.0
    linked: bool = False

    @property
    def compact(self) -> bool:
        return self.variables > MOST_VARIABLES_IN_DOUBLE

    @property
    def result_bytes(self) -> int:
        """Four coefficients for each pair, and rho a second time; or a strong pair's place.

        The summaries count too, and edges.parquet does not.
        """
        size = 4 if self.compact else 8
        each = (
            5 * size + 3 * self.linked if self.floor is None else (4 * size + 7) * self.kept_share
        )
        # p-values that are not rounded are tallied nearly one by one.
        each += 0 if self.compact else 16
        summaries = 1 + len(self.jobs) * self.linked
        return int(self.variables**2 // 2 * each) + summaries * NEIGHBOUR_BYTES * self.variables

    def tiles(self, job: int) -> list[tuple[int, int]]:
        grid = -(-self.variables // self.side)
        return [(row, column) for row in self.jobs[job] for column in range(row, grid)]

    def span(self, position: int) -> slice:
        return slice(position * self.side, min((position + 1) * self.side, self.variables))

    def save(self, path: PathLike) -> None:
        write_json(asdict(self), path)

    @classmethod
    def load(cls, path: PathLike) -> "Plan":
        return cls(**read_json(path))


def check_disk(folder: PathLike, plan: Plan, copies: int) -> None:
    needed, free = copies * plan.result_bytes, shutil.disk_usage(folder).free
    if needed > free:
        remedy = "Store only the pairs that can become edges: --store edges (config key `store`)."
        if plan.floor is not None:
            remedy = "Raise the least of `min_abs_rho`, `thresholds` and `hub_threshold`."
        raise InputError(
            f"{folder}: the estimate needs {needed / 1e9:,.2f} GB, and the disk has "
            f"{free / 1e9:,.2f} GB free. {remedy} Or use another disk, or fewer variables (`top`)."
        )


def least_coefficient(settings: Mapping[str, Any]) -> float:
    """No edge, and no link of a figure, is weaker than this."""
    return min(settings["min_abs_rho"], settings["hub_threshold"], *settings["thresholds"])


def floor_of(settings: Mapping[str, Any]) -> float | None:
    return least_coefficient(settings) if settings["store"] == "edges" else None
