"""Turn an oriented sheet into numbers: code its words, and set aside what cannot be used."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from copulanet.errors import InputError
from copulanet.read.annotations import annotation_columns
from copulanet.read.remarks import Remarks, some
from copulanet.read.sheet import Axis, Sheet, option
from copulanet.read.words import binary_order, describe_coding, distinct_names, says_unknown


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
        real[annotation_columns(sheet, attested, remarks)] = False
    _warn_of_nested_ranks(sheet.path, labels, exclude, remarks)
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
                f"like the other values of {name!r}. Correct the cell, or give the word to "
                f"{option('missing')} if it means missing. Otherwise order the values with "
                f"{option('categories')}, leave the variable out with {option('exclude')}, or "
                f"the column with {option('drop_columns')}."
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
            f"its values in rising order with {option('categories')}; if a word means missing, "
            f"give it to {option('missing')}."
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


def _warn_of_nested_ranks(
    path: str, labels: list[str], exclude: Sequence[str], remarks: Remarks
) -> None:
    """MetaPhlAn lists every rank of a lineage, and HUMAnN each function's share by species."""
    names = set(labels).difference(exclude)
    parents = {name.rpartition(mark)[0] for name in names if "__" in name for mark in "|;"}
    if nested := sorted(parents & names):
        remarks.warnings.append(
            f"{path} has nested ranks: {some(nested)} are sums of other variables, and correlate "
            "with them for that reason alone. Keep one rank in the file, or leave the sums out "
            f"with {option('exclude')}."
        )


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
