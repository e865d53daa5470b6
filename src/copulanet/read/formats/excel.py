"""One sheet of an xlsx workbook."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import repeat
from pathlib import Path
from typing import Any

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats.cells import Stored
from copulanet.read.formats.layouts import read_records
from copulanet.read.formats.reading import Reading, Record, some
from copulanet.read.sheet import Sheet, option

# Unpacked bytes. The parts other than sheets, such as the strings, are loaded whole.
LARGEST_SHEET = 4_000_000_000
LARGEST_OTHER_PARTS = 500_000_000
_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def read_excel(reading: Reading) -> Sheet:
    reading.is_workbook = True
    with ExitStack() as stack, warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it drops.
        warnings.filterwarnings("ignore", module="openpyxl")
        with reading.parsing("xlsx"):
            size, has_formulas = _inspect(reading)
            sheet = _choose(reading, _open(reading, stack, values=True), size)
            formulas = _open(reading, stack, values=False)[sheet.title] if has_formulas else None
        return read_records(reading, _records(reading, sheet, formulas))


def _open(reading: Reading, stack: ExitStack, values: bool) -> Any:
    import openpyxl

    # Given a path, openpyxl would judge by the suffix.
    file = stack.enter_context(Path(reading.path).open("rb"))  # noqa: SIM115
    book = openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)
    return stack.enter_context(closing(book))


def _inspect(reading: Reading) -> tuple[int, bool]:
    """The unpacked size of the sheets, and whether they have any formula."""
    with zipfile.ZipFile(reading.path) as archive:
        parts = archive.infolist()
        if not any(re.fullmatch(r"xl/workbook\w*\.xml", part.filename) for part in parts):
            raise InputError(
                f"{reading.path} is a zip archive, but not an xlsx workbook. Unpack it and give "
                "the tables inside, or save the spreadsheet as .xlsx or CSV."
            )
        sheets = [part for part in parts if part.filename.startswith("xl/worksheets/")]
        size = sum(part.file_size for part in sheets)
        others = sum(part.file_size for part in parts) - size
        if size > LARGEST_SHEET or others > LARGEST_OTHER_PARTS:
            raise InputError(
                f"{reading.path} unpacks to {size + others:,} bytes, too much for a workbook. "
                "Save the table as CSV."
            )
        for part in sheets:
            with archive.open(part) as stream:
                end = b""
                while block := stream.read(1 << 20):
                    if _FORMULA.search(end + block):
                        return size, True
                    end = block[-16:]
    return size, False


def _choose(reading: Reading, book: Any, size: int) -> Any:
    declared = {own.title: (own.max_row or 0, own.max_column or 0) for own in book.worksheets}
    for own in book.worksheets:
        # Some programs declare too small a range, which would cut the table short.
        own.reset_dimensions()
    if (wanted := reading.options.sheet) is not None:
        found = [own for own in book.worksheets if own.title.casefold() == wanted.casefold()]
        if not found:
            raise InputError(
                f"{reading.path} has no sheet {wanted!r}. "
                f"Give {option('sheet')} one of: {some(list(declared), 20)}."
            )
    else:
        filled = list(filter(_has_cells, book.worksheets))
        found = [own for own in filled if own.sheet_state == "visible"] or filled
        if not found:
            raise InputError(f"{reading.path} is empty. Download or export it again.")
        if len(found) > 1:
            raise InputError(
                f"{reading.path} has several sheets: {some([own.title for own in found], 20)}. "
                f"Choose one with {option('sheet')}."
            )
        if len(filled) > 1:
            reading.notes.append(f"Read the sheet {found[0].title!r}; the others are hidden.")
    rows, columns = declared[found[0].title]
    # A stray format makes the declared range far larger than the cells stored.
    if rows * columns <= size:
        limits.check_size(reading.path, rows - 1, columns - 1)
    return found[0]


def _has_cells(sheet: Any) -> bool:
    rows = sheet.iter_rows(max_row=_LAST_ROW, values_only=True)
    return any(cell is not None for row in rows for cell in row)


def _records(reading: Reading, sheet: Any, formulas: Any) -> Iterator[Record]:
    with reading.parsing("xlsx"):
        written: Any = repeat(())
        if formulas is not None:
            formulas.reset_dimensions()
            written = formulas.iter_rows(max_row=_LAST_ROW)
        rows = zip(sheet.iter_rows(max_row=_LAST_ROW), written, strict=False)
        for line, (row, sources) in enumerate(rows, start=1):
            for cell, source in zip(row, sources, strict=False):
                # A formula that gave empty text has the type "str".
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    raise reading.error(
                        line,
                        f"cell {source.coordinate} is a formula with no saved value. "
                        "Open the workbook in Excel or LibreOffice and save it again.",
                    )
            cells = [_text(cell) for cell in row]
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                yield Record(line, cells)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        digits = repr(value).removesuffix(".0")
        # The format 000 shows the number 1 as the id 001.
        if digits.isdecimal() and not cell.number_format.strip("0"):
            digits = digits.zfill(len(cell.number_format))
        return Stored(digits)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
