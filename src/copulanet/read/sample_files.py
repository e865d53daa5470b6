"""A file a sample, as one layer."""

import lzma
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats import read_sheet
from copulanet.read.formats.delimited import open_records
from copulanet.read.formats.layouts import first_records
from copulanet.read.formats.missing import settle_missing
from copulanet.read.formats.one_sample import (
    PLAIN,
    Layout,
    find_layout,
    plain_layout,
    read_one_sample,
)
from copulanet.read.formats.reading import Reading, some
from copulanet.read.formats.source import detect_format
from copulanet.read.naming import files_in, is_pattern, name_samples
from copulanet.read.sheet import ReadOptions, Sheet
from copulanet.read.words import distinct_names

_UNREADABLE = (OSError, EOFError, zlib.error, lzma.LZMAError)


def _layout_of(path: str, options: ReadOptions) -> Layout | None:
    """A file that cannot be read has none: reading it as a table will say why."""
    try:
        if detect_format(path) != "text":
            return None
        with open_records(Reading(path, options)) as (records, _):
            head = first_records(records)
            return find_layout(head, records) or plain_layout(head[:100])
    except (InputError, *_UNREADABLE):
        return None


def tool_of(path: str) -> str | None:
    """The tool that wrote this file of one sample, or this folder with one such file."""
    files = [] if is_pattern(path) else files_in(path)
    if Path(path).is_dir():
        files = [file for file in files if Path(file).name in ("quant.sf", "abundance.tsv")]
    layout = _layout_of(files[0], ReadOptions()) if len(files) == 1 else None
    return layout.tool if layout and layout.tool != PLAIN else None


def join_sample_files(layers: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The layers' settings, with a list of files moved to `files` and `file` naming it in words."""
    return {name: _with_label(own) for name, own in layers.items()}


def _with_label(settings: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(files := settings["file"], list):
        return settings
    if len(files) == 1:
        return settings | {"file": files[0]}
    return settings | {"file": f"{files[0]} and {len(files) - 1:,} more", "files": files}


def read_layer(settings: Mapping[str, Any]) -> Sheet:
    settings = _with_label(dict(settings))
    path, options = settings["file"], ReadOptions.among(settings)
    if "files" not in settings and not is_pattern(path):
        folder = Path(path)
        if not folder.is_dir() or any(folder.glob("*.mtx*")):
            return read_sheet(path, options)
    found = {source: files_in(source) for source in settings.get("files", [path])}
    if absent := [source for source, own in found.items() if not own]:
        raise InputError(f"{absent[0]} does not exist, or holds no files. Check the path.")
    files = list(dict.fromkeys(file for own in found.values() for file in own))
    if len(files) == 1:
        return read_sheet(files[0], options)
    layouts = {file: _layout_of(file, options) for file in files}
    chosen = _choose(path, layouts)
    sheet = _join(path, chosen, options)
    if others := [file for file in files if file not in chosen]:
        # One that is named like the samples' files may be a sample that failed.
        ending = _common_end([Path(file).name for file in chosen])
        alike = [file for file in others if file in found or file.endswith(ending)]
        (sheet.warnings if alike else sheet.notes).append(
            f"{path}: left out files with no sample's counts: {_listed(path, alike or others)}."
        )
    return sheet


def _listed(path: str, files: Sequence[str]) -> str:
    return some(["/".join(Path(file.removeprefix(path)).parts[-2:]).lstrip("/") for file in files])


def _choose(path: str, layouts: Mapping[str, Layout | None]) -> dict[str, Layout]:
    found = {file: layout for file, layout in layouts.items() if layout}
    found = {file: own for file, own in found.items() if own.tool != PLAIN} or found
    if not found:
        raise InputError(
            f"{path} holds no files of one sample each (from STAR, htseq-count, featureCounts, "
            f"salmon, RSEM or kallisto, or of two columns), but {_listed(path, list(layouts))}. "
            "Give each table as a layer of its own."
        )
    # salmon and RSEM write a file of genes beside that of transcripts.
    kinds: dict[object, list[str]] = {}
    for file, layout in found.items():
        kinds.setdefault((layout.tool, *layout.names, ".genes.sf" in file), []).append(file)
    if len(kinds) > 1:
        patterns = " or ".join(repr(_pattern_for(files)) for files in kinds.values())
        raise InputError(
            f"{path} holds {len(kinds)} kinds of file of one sample. Choose one with a pattern, "
            f"such as {patterns}."
        )
    return found


def _common_end(names: Sequence[str]) -> str:
    return os.path.commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071


def _pattern_for(files: list[str]) -> str:
    def part(names: Sequence[str]) -> str:
        start = os.path.commonprefix(names)  # noqa: RUF071
        end = _common_end([name[len(start) :] for name in names])
        return start if len(set(names)) == 1 else f"{start}*{end}"

    return str(Path(*map(part, zip(*(Path(file).parts for file in files), strict=False))))


def _join(path: str, layouts: Mapping[str, Layout], options: ReadOptions) -> Sheet:
    files = list(layouts)
    notes: list[str] = []
    warnings: list[str] = []
    genes: dict[str, int] = {}
    labels: list[str] = []
    columns: list[tuple[np.ndarray, np.ndarray]] = []
    previous: list[str] = []
    rows = np.zeros(0, int)
    for file, layout in layouts.items():
        reading = Reading(file, options)
        try:
            with open_records(reading) as (records, _):
                own = read_one_sample(reading, layout, records)
        except _UNREADABLE as error:
            raise reading.damaged("text", error) from error
        if own.rows != previous:
            previous, keys = own.rows, list(map(str, distinct_names(own.rows)[0]))
            new = {key: row for key, row in zip(keys, own.rows, strict=True) if key not in genes}
            if genes and 2 * (len(keys) - len(new)) < min(len(keys), len(genes)):
                raise InputError(
                    f"{file} ({some(own.rows, 3)}) and {files[0]} ({some(labels, 3)}) share few "
                    "ids. Count all samples against one annotation, or leave the file out."
                )
            rows = np.array([genes.setdefault(key, len(genes)) for key in keys])
            labels += new.values()
            limits.check_size(path, len(genes), len(files))
        columns.append((rows, own.numbers[:, 0]))
        notes += reading.notes
        warnings += reading.warnings
    numbers = np.full((len(genes), len(files)), 0.0 if options.blanks == "zero" else np.nan)
    for column, (rows, values) in enumerate(columns):
        numbers[rows, column] = values
    short = [file for file, (at, _) in zip(files, columns, strict=True) if len(at) < len(genes)]
    if short and options.blanks is None:
        warnings.append(
            f"The files differ in their genes: {_listed(path, short)} lack some of the "
            f"{len(genes):,}, which are missing there. Check that they are complete and from one "
            "annotation; if they list no zeros, give --blanks zero (config key `blanks`)."
        )
    if options.missing:
        whole = Reading(path, options, notes, warnings)
        settle_missing(whole, numbers, {}, np.zeros(numbers.shape, bool))
    samples = name_samples(files)
    notes.append(f"Joined {len(files):,} {layout.tool} files, as the samples {some(samples, 3)}.")
    sheet = Sheet(path, own.corner, labels, samples, numbers, chosen=True)
    sheet.samples_in, sheet.evidence = "columns", "each file is one sample"
    sheet.notes, sheet.warnings = (
        [f"{path}: {said[0].lower()}{said[1:]}" for said in dict.fromkeys(remarks)]
        for remarks in (notes, warnings)
    )
    return sheet
