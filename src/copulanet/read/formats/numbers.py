"""Cells to numbers in bulk, with the decimal mark settled by the file as a whole."""

from collections.abc import Callable
from typing import Any

import numpy as np

from copulanet.errors import InputError
from copulanet.read.formats.cells import AMBIGUOUS, PLAIN, Stored, parse_number
from copulanet.read.formats.labels import clean
from copulanet.read.formats.reading import Reading, quoted
from copulanet.read.sheet import Sheet, option

MOST_TEXT = 1_000_000_000
_INFINITE = "is infinite. Replace it with a number or NA; for the log of zero, take log(x + 1)."
_COMMONLY_MISSING = ["", "NA", "NaN", "nan"]


class NumberParser:
    """Parses a table's cells a batch at a time. `place` names a cell by its place in the stream.

    A cell such as 1,234 is first read as a decimal. `settle` corrects it once all cells are seen.
    """

    def __init__(self, reading: Reading, place: Callable[[int], str]) -> None:
        self.reading, self.place = reading, place
        self.count = self.characters = 0
        # For each cell so far, whether it is empty.
        self.blank = bytearray()
        self.had_text = self.has_whole_numbers = False
        # By mark: the first cell that proves it decimal, the first in doubt, and all in doubt.
        self.proof: dict[str, str] = {}
        self.first_doubt: dict[str, str] = {}
        self.doubts: dict[str, list[tuple[int, np.ndarray]]] = {".": [], ",": []}

    def parse(self, cells: list[str]) -> tuple[np.ndarray, np.ndarray | None]:
        """The numbers, and the text if there is any."""
        import pyarrow as pa
        import pyarrow.compute as pc

        array = pa.array(cells, pa.large_string())
        characters = array.buffers()[2].to_pybytes()
        if b" " in characters:
            array = pc.ascii_trim_whitespace(array)
        self.blank += _mask(pc.equal(pc.binary_length(array), 0)).tobytes()
        values, done = self._parse_plain(array, b"," in characters)
        plain = done & ~np.isnan(values)
        whole = plain.copy()
        if self.reading.is_workbook:
            plain &= np.array([not isinstance(cell, Stored) for cell in cells], bool)
        for mark in ".,":
            if mark.encode() in characters and not self._is_accepted(mark):
                marked = plain & _mask(pc.match_substring(array, mark))
                whole &= ~marked
                if self.reading.options.decimal:
                    done &= ~marked
                elif marked.any():
                    doubtful = _mask(pc.match_substring_regex(array, f"^{AMBIGUOUS}$"))
                    self._weigh(mark, marked & ~doubtful, marked & doubtful, cells)
        self.has_whole_numbers |= bool(whole.any())
        self.had_text = not done.all()
        text = self._parse_rest(array, ~done, values, cells) if self.had_text else None
        if (infinite := np.isinf(values)).any():
            raise InputError(f"{self.reading.path}, {self._describe(infinite, cells)} {_INFINITE}")
        self.count += len(cells)
        return values, text

    def _is_accepted(self, mark: str) -> bool:
        return mark == self.reading.options.decimal or mark in self.proof

    def _parse_plain(self, array: Any, has_commas: bool) -> tuple[np.ndarray, np.ndarray]:
        import pyarrow as pa
        import pyarrow.compute as pc

        if has_commas:
            array = pc.replace_substring(array, ",", ".")
        missing = pc.is_in(array, pa.array(_COMMONLY_MISSING, array.type))
        nothing = pa.scalar(None, array.type)
        if not self.had_text:
            try:
                values = _floats(pc.if_else(missing, nothing, array))
                return values, _mask(missing) | ~np.isnan(values)
            except pa.ArrowInvalid:
                pass
        plain = pc.match_substring_regex(array, f"^{PLAIN}$")
        return _floats(pc.if_else(plain, array, nothing)), _mask(pc.or_(plain, missing))

    def _parse_rest(
        self, array: Any, rest: np.ndarray, values: np.ndarray, cells: list[str]
    ) -> np.ndarray | None:
        """Each distinct spelling goes through Python once."""
        encoded = array.filter(rest).dictionary_encode()
        codes, distinct = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
        numbers, words = np.full(len(distinct), np.nan), np.full(len(distinct), None, object)
        marks, in_doubt = np.full(len(distinct), ""), np.zeros(len(distinct), bool)
        decimal = self.reading.options.decimal
        for code, cell in enumerate(distinct):
            number = parse_number(cell)
            if number and decimal and number.mark not in ("", decimal):
                if number.ambiguous:
                    numbers[code] = round(number.value * 1000)
                    continue
                number = None
            if number:
                numbers[code], marks[code], in_doubt[code] = number
            else:
                words[code] = clean(cell) or None
                self.characters += len(cell)
        if self.characters > MOST_TEXT:
            raise InputError(
                f"{self.reading.path} holds over {MOST_TEXT:,} characters of text. "
                "Delete the columns of free text."
            )

        def spread(by_code: np.ndarray, elsewhere: Any) -> np.ndarray:
            result = np.full(len(values), elsewhere, by_code.dtype)
            result[rest] = by_code[codes]
            return result

        values[rest] = numbers[codes]
        for mark in ".,":
            if not decimal and (marked := marks == mark).any():
                sure, doubtful = marked & ~in_doubt, marked & in_doubt
                self._weigh(mark, spread(sure, False), spread(doubtful, False), cells)
        return spread(words, None) if any(words) else None

    def _weigh(self, mark: str, sure: np.ndarray, doubtful: np.ndarray, cells: list[str]) -> None:
        if sure.any():
            self.proof.setdefault(mark, self._describe(sure, cells))
        elif doubtful.any():
            self.first_doubt.setdefault(mark, self._describe(doubtful, cells))
            self.doubts[mark].append((self.count, np.packbits(doubtful)))
        if len(self.proof) == 2:
            raise InputError(
                f"{self.reading.path} mixes decimal points ({self.proof['.']}) and decimal commas "
                f"({self.proof[',']}). Correct the cell, or choose with {option('decimal')}."
            )

    def _describe(self, where: np.ndarray, cells: list[str]) -> str:
        first = int(where.argmax())
        return f"{self.place(self.count + first)}: {quoted(cells[first].strip())}"

    def settle(self, values: np.ndarray) -> None:
        """Correct, in place, the values of all the cells parsed, in their order."""
        decimal = next(iter(self.proof), None)
        if decimal is None and self.first_doubt:
            decimal = self._presume()
        if decimal == ",":
            self.reading.notes.append("Commas were read as decimal marks.")
        thousands = "," if decimal == "." else "."
        if thousands in self.first_doubt:
            self.reading.warnings.append(
                f"{thousands!r} was read as a thousands separator ({self.first_doubt[thousands]}), "
                f"since the decimal mark is {decimal!r} ({self.proof[str(decimal)]}). "
                f"If that is wrong, set {option('decimal')}."
            )
            for start, bits in self.doubts[thousands]:
                where = start + np.flatnonzero(np.unpackbits(bits))
                values[where] = np.round(values[where] * 1000)

    def _presume(self) -> str:
        # Where commas part the cells, or every number has three decimals, a point is a point.
        delimiter = self.reading.delimiter
        if "," not in self.first_doubt and (
            delimiter == "," or not (delimiter == ";" or self.has_whole_numbers)
        ):
            return "."
        mark = "," if "," in self.first_doubt else "."
        raise InputError(
            f"{self.reading.path}, {self.first_doubt[mark]} is ambiguous: {mark!r} could be a "
            "decimal mark or a thousands separator, and no other cell settles it. "
            f"Set {option('decimal')} to '.' or ','."
        )


def _mask(array: Any) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)


def _floats(array: Any) -> np.ndarray:
    return array.cast("float64").to_numpy(zero_copy_only=False, writable=True)


def dashes_to_missing(reading: Reading, text: dict[int, np.ndarray]) -> None:
    """A dash among numbers is missing. Beside other text, or a plus, it may be a category."""
    words = {column: set(cells) - {None} for column, cells in text.items()}
    dashed = [column for column, own in words.items() if own <= {"-", "–", "—"}]
    if dashed and not any("+" in own for own in words.values()):
        for column in dashed:
            del text[column]
        reading.warnings.append(
            "Cells that hold only a dash were read as missing. If they mean zero, write 0."
        )


def refuse_infinite(sheet: Sheet) -> None:
    """For formats that store numbers, not their text."""
    infinite = np.isinf(sheet.numbers)
    if infinite.any():
        row, column = np.unravel_index(infinite.argmax(), infinite.shape)
        raise InputError(
            f"{sheet.path}, row {quoted(sheet.rows[row])}, column "
            f"{quoted(sheet.columns[column])}: the value {_INFINITE}"
        )
