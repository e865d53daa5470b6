"""Names of rows and columns."""

import re
import unicodedata

from copulanet.read.formats.reading import Reading, some

LONGEST_LABEL = 5_000

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\xa0\u202f\u2028\u2029\ufffe\uffff]")
_MONTH = "(?:Feb|Mar|Apr|Sept?|Oct|Nov|Dec)"
_DATE = re.compile(rf"\d\d?-{_MONTH}(?:-\d+)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d(?: 00:00:00)?")


def clean(label: str) -> str:
    if label.isascii() and label.isprintable():
        return label.strip()
    label = _INVISIBLE.sub("", _COLOUR.sub("", label))
    return unicodedata.normalize("NFC", _CONTROL.sub(" ", label)).strip()


def key(label: str) -> str:
    """A name without its case and punctuation, to look up."""
    return re.sub(r"[\W_]+", "", label).lower()


def warn_of_dates(reading: Reading, *axes: list[str]) -> None:
    for labels in axes:
        dates = list(filter(_DATE.fullmatch, labels))
        if 0 < len(dates) < len(labels):
            reading.warnings.append(
                f"Some names are dates: {some(dates)}. Excel does that to genes such as MARCH1 "
                "and SEPT2. Restore them from the original file."
            )
