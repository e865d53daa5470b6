"""Turn an oriented sheet into numbers: code its words, and set aside what cannot be used."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.read.formats.labels import key
from copulanet.read.remarks import Remarks, some
from copulanet.read.sheet import Axis, Sheet, option
from copulanet.read.words import binary_order, describe_coding, distinct_names, says_unknown

# What DESeq2, edgeR and limma write beside the samples.
_STATISTIC = re.compile(
    r"basemean|log2?(fc|foldchange)|lfcse|stat|p(val|value|adj)|adjpval|q(val|value)|fdr|aveexpr"
    r"|logcpm"
)


def to_table(
    sheet: Sheet,
    samples_in: Axis,
    layer: str,
    categories: Mapping[str, Sequence[object]],
    exclude: Sequence[str],
    remarks: Remarks,
    attested: Collection[str] = (),
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Samples × variables, and the coding of each variable that was text.

    `attested` are the sample ids of the other layers and of the sample sheet.
    """
    by_row = samples_in == "rows"
    samples, labels = (sheet.rows, sheet.columns) if by_row else (sheet.columns, sheet.rows)
    names, repeated = distinct_names(labels)
    if repeated:
        remarks.warnings.append(
            f"{sheet.path}: repeated names are kept apart as name#2, name#3: {some(repeated)}."
        )
    positions = {str(name): position for position, name in enumerate(names)}
    check_named(sheet.path, positions, [*categories, *exclude])
    values = sheet.numbers if by_row else sheet.numbers.T
    real = np.ones(len(samples), bool)
    if not by_row:
        real[_annotation_columns(sheet, remarks)] = False
    words_of = sheet.text if by_row else _words_by_row(sheet, real)
    left_out = {positions[name] for name in exclude}
    remarks.drop("variable", [f"{layer}:{name}" for name in exclude], "excluded")

    codings, unordered, unsure = {}, [], []
    for position in sorted({*words_of, *(positions[name] for name in categories)} - left_out):
        name, numbers = str(names[position]), values[:, position]
        words = words_of.get(position, np.full(len(samples), None))
        order = categories.get(name)
        listed = {category_key(category) for category in order or []}
        if order and len(listed) < len(order):
            raise InputError(
                f"{sheet.path}: the categories of {name!r} repeat one, since letter case does not "
                f"count. List each once in {option('categories')}."
            )
        if order or np.isnan(numbers[real]).all():
            blank = np.array(
                [says_unknown(word) and category_key(word) not in listed for word in words]
            )
            unsure += [name] if blank.any() else []
            words = np.where(blank, np.full(len(words), None), words)
        is_word = pd.notna(words)
        cells = np.where(is_word, words, numbers)
        if order is None and np.isnan(numbers[real]).all():
            order = binary_order(words[is_word])
        elif order is None and is_word.sum() <= np.sum(~np.isnan(numbers)):
            sample = int(np.argmax(is_word))
            raise InputError(
                f"{_place(sheet, by_row, sample, position)}: {words[sample]!r} is not a number, "
                f"like the other values of {name!r}. Correct the cell, write NA if it is missing, "
                f"order its values with {option('categories')}, or leave the variable out with "
                f"{option('exclude')}."
            )
        if order is None:
            unordered.append(name)
            left_out.add(position)
            continue
        codes = _codes(cells, order)
        if (unknown := real & np.isnan(codes) & pd.notna(cells)).any():
            sample = int(np.argmax(unknown))
            raise InputError(
                f"{_place(sheet, by_row, sample, position)}: {cells[sample]!r} is not among the "
                f"categories of {name!r}. Add it to {option('categories')}, or correct the cell."
            )
        values[:, position], codings[name] = codes, describe_coding(order)
    if unsure:
        remarks.notes.append(f"{sheet.path}: 'unknown' and the like are missing in {some(unsure)}.")
    if unordered:
        remarks.drop("variable", [f"{layer}:{name}" for name in unordered], "text with no order")
        remarks.warnings.append(
            f"{sheet.path}: left out the text variables {some(unordered, 20)}. To use one, list "
            f"its values in rising order with {option('categories')}."
        )
    table = pd.DataFrame(values, samples, names, copy=False)
    if left_out or not real.all():
        table = table.loc[real, ~np.isin(np.arange(len(names)), list(left_out))]
    return table, codings


def check_named(path: str, known: Mapping[str, object] | pd.Index, names: Sequence[str]) -> None:
    if absent := [name for name in names if name not in known]:
        raise InputError(
            f"{path} has no variable {absent[0]!r}, which an option names. Check its spelling; "
            f"the variables are {some(list(known))}."
        )


def _annotation_columns(sheet: Sheet, remarks: Remarks) -> list[int]:
    """With samples in columns, a column of text beside rows of numbers describes the variables."""
    numeric = ~np.isnan(sheet.numbers).all(axis=1) if sheet.text else np.zeros(0, bool)
    found = [
        column
        for column, words in sheet.text.items()
        if pd.notna(words[numeric]).any() and np.isnan(sheet.numbers[:, column]).all()
    ]
    if found:
        headings = [sheet.columns[column] for column in found]
        remarks.warnings.append(f"{sheet.path}: {some(headings)} hold text, so are not samples.")
    tests = [k for k, name in enumerate(sheet.columns) if _STATISTIC.fullmatch(key(name))]
    if tests:
        headings = [sheet.columns[column] for column in tests]
        remarks.warnings.append(f"{sheet.path}: {some(headings)} are statistics, not samples.")
    return found + tests


def _words_by_row(sheet: Sheet, real: np.ndarray) -> dict[int, np.ndarray]:
    rows: dict[int, np.ndarray] = {}
    for column, words in sheet.text.items():
        for row in np.flatnonzero(pd.notna(words) & real[column]).tolist():
            if row not in rows:
                rows[row] = np.full(len(sheet.columns), None)
            rows[row][column] = words[row]
    return rows


def category_key(cell: object) -> object:
    """Equal for `2` and `2.0`, and for `Yes` and `yes`."""
    try:
        return float(str(cell))
    except ValueError:
        return str(cell).strip().casefold()


def _codes(cells: np.ndarray, order: Sequence[object]) -> np.ndarray:
    code_of = {category_key(category): code for code, category in enumerate(order)}
    return np.array([code_of.get(category_key(cell), np.nan) for cell in cells], float)


def _place(sheet: Sheet, by_row: bool, sample: int, variable: int) -> str:
    row, column = (sample, variable) if by_row else (variable, sample)
    line = f"line {sheet.lines[row]}, " if sheet.lines else ""
    return f"{sheet.path}, {line}row {sheet.rows[row]!r}, column {sheet.columns[column]!r}"
