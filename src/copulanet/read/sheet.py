"""One file as it is laid out, before anyone knows which way its samples run."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

Axis = Literal["rows", "columns"]


@dataclass(frozen=True)
class ReadOptions:
    """What the user can say about a file. None is to work it out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    id_column: str | None = None
    keep_columns: Sequence[str] = ()
    drop_columns: Sequence[str] = ()
    missing: Sequence[str | float] = ()
    blanks: str | None = None
    long: Sequence[str] = ()
    mutations: Sequence[str] = ()
    matrix: str | None = None
    modality: str | None = None
    all_variants: bool = False
    failed_variants: bool = False

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> "ReadOptions":
        return cls(**{key.name: settings[key.name] for key in fields(cls) if key.name in settings})


@dataclass
class Sheet:
    """A grid of cells with a label for each row and column. Labels are text, and may repeat.

    `numbers` is NaN where a cell is missing or is text. `text` holds, for each column that has
    any text, an object array with that text and None elsewhere. `lines` gives each row's line in
    the file. `samples_in` is set where the format itself settles it, with the `evidence` in words.
    `chosen` says that the user, or a known layout, picked the columns.
    """

    path: str
    corner: str
    rows: list[str]
    columns: list[str]
    numbers: np.ndarray
    text: dict[int, np.ndarray] = field(default_factory=dict)
    lines: list[int] | None = None
    samples_in: Axis | None = None
    evidence: str = ""
    is_maf: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    chosen: bool = False


def option(key: str) -> str:
    """Name a setting in a message, for both the command line and the config."""
    return f"--{key.replace('_', '-')} (config key `{key}`)"


def suggestion(name: str, known: Sequence[str]) -> str:
    """What a name that is not among the sheet's columns may have meant, as a sentence."""
    parts = [part for part in re.split(r"[,;+\s]+", name) if part]
    if len(parts) > 1 and set(parts) <= set(known):
        return "Give each name on its own: repeat the flag, or make a list. "
    folded = {own.casefold(): own for own in known}
    near = [own for own in known if own.endswith(f":{name}")] or [
        folded[own] for own in difflib.get_close_matches(name.casefold(), folded, n=1)
    ]
    return f"Did you mean {near[0]!r}? " if near else ""
