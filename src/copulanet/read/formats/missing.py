"""The user's codes for missing values, and the signs that a table needs one."""

from collections.abc import Sequence

import numpy as np

from copulanet.read.formats.cells import parse_number
from copulanet.read.formats.reading import Reading
from copulanet.read.sheet import option

_USUAL_CODES = (-9, -99, -999, -9999, 999, 9999)
_CELLS_JUDGED = 500_000
# Fewer columns than this are a few traits, not a table of abundances.
_FEWEST_COLUMNS = 5


def settle_missing(
    reading: Reading,
    numbers: np.ndarray,
    text: dict[int, np.ndarray],
    blank: np.ndarray,
    implied: Sequence[float] = (),
) -> None:
    """Apply `missing` and `blanks` in place. `implied` are the codes of the table's tool."""
    codes = [str(code).strip() for code in (*reading.options.missing, *implied)]
    count = 0
    for number in filter(None, map(parse_number, codes)):
        coded = numbers == number.value
        numbers[coded] = np.nan
        count += int(coded.sum())
    folded = {code.casefold() for code in codes}
    for column, words in list(text.items()) if codes else []:
        coded = np.array([word is not None and word.casefold() in folded for word in words])
        words[coded] = None
        count += int(coded.sum())
        if not any(words):
            del text[column]
    if codes:
        listed = ", ".join(dict.fromkeys(codes))
        reading.notes.append(f"Read as missing: {count:,} cells that hold {listed}.")
    # A blank among words is no zero.
    numeric = np.ones(numbers.shape[1], bool)
    numeric[[at for at in text if np.isnan(numbers[:, at]).all()]] = False
    if reading.options.blanks == "zero":
        blank = blank & numeric
        numbers[blank] = 0
        reading.notes.append(f"Read as zero: {int(blank.sum()):,} empty cells.")
        return
    step = 1 + numbers.size // _CELLS_JUDGED
    part = numbers[::step][:, numeric]
    _warn_of_codes(reading, part)
    known = part[~np.isnan(part)]
    if part.shape[1] >= _FEWEST_COLUMNS and known.size and known.min() >= 0:
        if known.min() == 0:
            _warn_of_zeros(reading, known)
        elif not (reading.options.blanks or codes):
            _warn_of_blanks(reading, part, known, blank[::step][:, numeric].mean())


def _warn_of_codes(reading: Reading, part: np.ndarray) -> None:
    for code in _USUAL_CODES:
        holds = part == code
        columns = holds.any(axis=0)
        others = np.where(holds, np.nan, part)[:, columns]
        apart = ~(others / code > 0.4).any(axis=0) & ~np.isnan(others).all(axis=0)
        counts = holds[:, columns][:, apart].sum(axis=0)
        # One large count in a column may well be 999.
        if counts.sum() >= 2 if code < 0 else counts.max(initial=0) >= 3:
            reading.warnings.append(
                f"The value {code} recurs far from all others, like a code for a missing value. "
                f"If it is one, give it to {option('missing')}, as in --missing={code}."
            )


def _warn_of_zeros(reading: Reading, known: np.ndarray) -> None:
    """True zeros have small values beside them; intensities, and their logs, leave a gap."""
    positive = np.unique(known[known > 0])
    if len(positive) < 20 or (share := np.mean(known == 0)) < 0.02:
        return
    least, usual = positive[0], np.median(positive)
    if least >= 500 or (least >= 5 and least > usual / 3):
        reading.warnings.append(
            f"Of the values, {share:.0%} are 0 and the next smallest is {least:g}, as when 0 means "
            f"not measured. Zeros were kept as values; if they are not, set {option('missing')} "
            "to 0."
        )


def _warn_of_blanks(reading: Reading, part: np.ndarray, known: np.ndarray, share: float) -> None:
    counts = (known % 1 == 0).all() and known.min() <= 10
    shares = any(
        np.allclose(np.nansum(part, axis), whole, rtol=0.02)
        for axis in (0, 1)
        for whole in (1, 100)
    )
    if share >= 0.1 and (counts or shares):
        reading.warnings.append(
            f"Of the cells, {share:.0%} are empty and none is 0, as when zeros are not written. "
            f"They were read as missing. Set {option('blanks')} to zero, or to missing if that "
            "is meant."
        )
