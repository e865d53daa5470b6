"""What the steps of reading one file share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from copulanet.errors import InputError
from copulanet.hdf5 import is_system_failure
from copulanet.read.sheet import ReadOptions


class Record(NamedTuple):
    """A row of cells that are not all blank."""

    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return self.cells[0].lstrip().startswith("#")

    @property
    def filled(self) -> list[int]:
        return [position for position, cell in enumerate(self.cells) if cell.strip()]


@dataclass
class Reading:
    """A file, the user's options, and what there is to tell the user about it."""

    path: str
    options: ReadOptions
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    delimiter: str | None = None
    is_workbook: bool = False

    @property
    def unit(self) -> str:
        return "line" if self.delimiter else "row"

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, {self.unit} {line}: {message}")

    def damaged(self, kind: str, error: Exception) -> InputError:
        return InputError(
            f"{self.path} is a damaged or truncated {kind} file ({_reason(error)}). "
            "Download or export it again."
        )

    def unsupported(self, kind: str, error: Exception) -> InputError:
        return InputError(
            f"{self.path} uses a feature of {kind} that cannot be read here ({_reason(error)}). "
            "Save it again with plain columns and the default compression, or as CSV."
        )

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """The libraries of binary formats raise errors of any type on a damaged file."""
        try:
            yield
        except (InputError, MemoryError, ImportError, Warning):
            raise
        except NotImplementedError as error:
            raise self.unsupported(kind, error) from error
        except Exception as error:
            if is_system_failure(error):
                raise
            raise self.damaged(kind, error) from error

    def places(self, lines: Sequence[int]) -> str:
        return f"{self.unit}{'s' * (len(lines) > 1)} {some([str(line) for line in lines])}"


def _reason(error: Exception) -> str:
    return " ".join(str(error).split())[:150] or type(error).__name__


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def some(items: Sequence[str], most: int = 6) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(item[:60] for item in items[:most]) + more
