"""What one cell's text means."""

import math
import re
import unicodedata
from typing import NamedTuple

MISSING = frozenset(
    {"", ".", "?", "--", "na", "n/a", "n.a.", "nan", "-nan", "null", "<na>", "#n/a", "#na", "\\n"}
    | {"#nv", "#n/d", "#n/b", "'--"}
    | {"[not available]", "[not applicable]", "[not evaluated]", "[not reported]"}
    | {"[unknown]", "[discrepancy]", "[pending]"}
)
PLAIN = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
# Either a decimal or a whole number with a thousands separator.
AMBIGUOUS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"

_PLAIN, _AMBIGUOUS = re.compile(PLAIN), re.compile(AMBIGUOUS)
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?"
)
_INFINITE = re.compile(r"[+-]?(?:inf|infinity|∞)", re.IGNORECASE)
_SIGNS = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff\0", ""))
_OTHER_MARK = {".": ",", ",": "."}


class Stored(str):
    """The text of a cell that a workbook stores as a number, whatever its decimal mark."""


class Number(NamedTuple):
    """`mark` is the decimal mark under which the text has this value; empty if any will do."""

    value: float
    mark: str = ""
    ambiguous: bool = False


def parse_number(cell: str) -> Number | None:
    """None for text. A missing value is NaN."""
    if not cell.isascii() or "\0" in cell:
        # NFKC would turn 10² into 102.
        if any(unicodedata.category(character) == "No" for character in cell):
            return None
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    cell = cell.strip()
    if cell.lower() in MISSING:
        return Number(math.nan)
    if len(cell) > 400:
        return None
    if _PLAIN.fullmatch(cell):
        mark = "." if "." in cell else "," if "," in cell else ""
        return Number(float(cell.replace(",", ".")), mark, bool(_AMBIGUOUS.fullmatch(cell)))
    if grouped := _GROUPED.fullmatch(cell):
        value = float(cell.replace(grouped[1], "").replace(",", "."))
        return Number(value, grouped[2] or _OTHER_MARK.get(grouped[1], ""))
    return Number(math.inf) if _INFINITE.fullmatch(cell) else None


def is_value(cell: str) -> bool:
    """A number, or a missing one."""
    return parse_number(cell) is not None


def is_number(cell: str) -> bool:
    number = parse_number(cell)
    return number is not None and math.isfinite(number.value)
