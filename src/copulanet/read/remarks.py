"""What reading assumed, doubted and left out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dropped: list[dict[str, str]] = field(default_factory=list)

    def drop(self, kind: str, ids: Iterable[str], reason: str) -> None:
        self.dropped += [{"kind": kind, "id": name, "reason": reason} for name in ids]


def some(names: Sequence[object], shown: int = 3) -> str:
    """The first few, for a message."""
    rest = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(repr(str(name)) for name in list(names)[:shown]) + rest
