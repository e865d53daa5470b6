"""`copulanet inspect`: how each file would be read, with no estimate."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from copulanet.analysis.config import files_of
from copulanet.cli.arguments import sheet_hint
from copulanet.errors import InputError
from copulanet.read.identify import SHEET, Layers
from copulanet.read.remarks import Remarks, some
from copulanet.read.tables import join_layers, read_layers, variable_types

CORNER, LONGEST_NAME = 5, 28


def inspect_files(settings: Mapping[str, Any]) -> tuple[str, bool]:
    """What to show, and whether `estimate` would accept the files."""
    sheet = settings.get("sample_sheet")
    sheet = sheet["file"] if isinstance(sheet, Mapping) else sheet
    readings, errors = _read_what_can_be(dict(settings), sheet)
    lines: list[str] = []
    for read in readings:
        joined = []
        if not errors:
            try:
                samples, variables = join_layers(read, settings).values.shape
                joined = [f"An estimate would use {samples:,} samples and {variables:,} variables."]
            except InputError as error:
                errors.append(error)
        lines += [*_describe(read), *joined]
    for refusal in errors:
        lines += f"Refused: {refusal}{sheet_hint(refusal, sheet)}".split("\n")
    return "\n".join(map(_printable, lines)), not errors


def _read_what_can_be(
    settings: dict[str, Any], sheet: str | None
) -> tuple[list[Layers], list[Exception]]:
    """Files are read together, since they explain each other; one that is refused is set aside."""
    try:
        return [read_layers(settings)], []
    except (InputError, OSError) as caught:
        error = caught
    # The samples that these name may be in the file that was refused.
    rest = {key: own for key, own in settings.items() if not key.endswith("_samples")}
    rest |= {key: settings[key] for key in ("keep_samples", "repeated_samples") if key in settings}
    layers, message = settings["layers"], str(error)

    def blames(file: Any) -> bool:
        return message.startswith(tuple(own + mark for own in files_of(file) for mark in ":, "))

    others = {name: own for name, own in layers.items() if not blames(own["file"])}
    if len(others) < len(layers):
        tries = [rest | {"layers": others}] if others else []
    elif sheet and "sample_sheet" in rest and blames(sheet):
        tries = [{key: own for key, own in rest.items() if key != "sample_sheet"}]
    elif rest != settings:
        tries = [rest]
    else:
        tries = [rest | {"layers": {name: layers[name]}} for name in layers if len(layers) > 1]
    results = [_read_what_can_be(own, sheet) for own in tries]
    errors = {str(own): own for own in [error, *(own for _, found in results for own in found)]}
    return [read for found, _ in results for read in found], list(errors.values())


def _describe(read: Layers) -> Iterator[str]:
    left = Remarks(list(read.remarks.notes), list(read.remarks.warnings), read.remarks.dropped)
    for layer, table in read.tables.items():
        path, ids = read.paths[layer], table.index
        types = Counter(variable_types(table, read.settings[layer], read.codings[layer]))
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in types.items())
        yield f"{layer} ({path})"
        yield f"  {len(ids):,} samples: {some(ids)}"
        yield f"  {table.shape[1]:,} variables ({kinds}): {some(table.columns)}"
        if missing := int(table.isna().to_numpy().sum()):
            yield f"  {missing:,} of {table.size:,} values are missing."
        yield from (f"    {line}" for line in _corner(table))
        yield from (f"  {line}" for line in _take(left, layer, path))
        yield ""
    tables = read.tables | ({} if read.sheet is None else {SHEET: read.sheet})
    if read.sheet is not None:
        yield f"The sample sheet ({read.paths[SHEET]})"
        yield f"  {len(read.sheet):,} rows; columns: {some(read.sheet.columns, 10)}"
        yield ""
    for key, table in tables.items() if len(tables) > 1 else ():
        shared = (
            f"{table.index.isin(own.index).sum():,} in {read.paths[other]}"
            for other, own in tables.items()
            if other != key
        )
        yield f"Of the {len(table):,} ids in {read.paths[key]}: {', '.join(shared)}."
    yield from _take(left)


def _corner(table: pd.DataFrame) -> list[str]:
    def short(name: object) -> str:
        text = _printable(str(name))
        return text if len(text) <= LONGEST_NAME else f"...{text[3 - LONGEST_NAME :]}"

    part = table.iloc[:CORNER, :CORNER].rename(index=short, columns=short)
    text = part.to_string(na_rep="NA", float_format="{:.8g}".format, index_names=False)
    return [] if part.empty else text.split("\n")


def _take(left: Remarks, layer: str | None = None, path: str = "") -> Iterator[str]:
    """The remarks on one layer, which are removed from `left`; with no layer, all that remain."""
    starts = ("",) if layer is None else (f"{layer}:", f"{path}:", f"{path} ", f"{path},")
    for label, texts in ("Note", left.notes), ("Warning", left.warnings):
        yield from (
            f"{label}: {own.removeprefix(f'{path}: ')}" for own in texts if own.startswith(starts)
        )
        texts[:] = [own for own in texts if not own.startswith(starts)]
    groups: dict[tuple[str, str], list[str]] = {}
    for row in left.dropped:
        if row["id"].startswith(starts):
            groups.setdefault((row["kind"], row["reason"]), []).append(row["id"])
    left.dropped = [row for row in left.dropped if not row["id"].startswith(starts)]
    for (kind, reason), ids in groups.items():
        yield f"Left out {len(ids):,} × {kind} ({reason}): {some(ids)}"


def _printable(text: str) -> str:
    """A terminal would obey the control characters in a name."""
    return "".join(own if own.isprintable() else repr(own)[1:-1] for own in text)
