"""The plan of an estimate: its tiles and their jobs. The Snakefile imports this."""

import shutil
from dataclasses import asdict, dataclass

from copulanet.errors import InputError
from copulanet.files import PathLike, read_json, write_json

# Above this many variables, coefficients are stored in single precision (to 6e-8).
MOST_VARIABLES_IN_DOUBLE = 5000


@dataclass(frozen=True)
class Plan:
    """`jobs` lists each job's tiles as (row, column) in the grid of tiles."""

    variables: int
    samples: int
    margins: str
    side: int
    jobs: list[list[list[int]]]
    seconds_a_job: float
    fingerprint: str
    method: str = ""

    @property
    def compact(self) -> bool:
        return self.variables > MOST_VARIABLES_IN_DOUBLE

    @property
    def tile_bytes(self) -> int:
        """Four coefficients, a count and a flag for each pair."""
        return self.variables**2 // 2 * (4 * (4 if self.compact else 8) + 3)

    @property
    def result_bytes(self) -> int:
        """Four coefficients for each pair, and rho a second time."""
        return self.variables**2 // 2 * 5 * (4 if self.compact else 8)

    def span(self, position: int) -> slice:
        return slice(position * self.side, min((position + 1) * self.side, self.variables))

    def save(self, path: PathLike) -> None:
        write_json(asdict(self), path)

    @classmethod
    def load(cls, path: PathLike) -> "Plan":
        return cls(**read_json(path))


def check_disk(folder: PathLike, needed: int) -> None:
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise InputError(
            f"{folder}: the estimate needs {needed / 1e9:,.1f} GB, and the disk has "
            f"{free / 1e9:,.1f} GB free. Use another disk, or keep fewer variables (`top`)."
        )
