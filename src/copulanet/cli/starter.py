"""`copulanet init`."""

import json
from collections.abc import Mapping
from pathlib import Path

from copulanet.analysis.config import PROJECT, checked_settings
from copulanet.errors import InputError
from copulanet.files import write_text

CONFIG = Path("config/config.yaml")
PLACEHOLDERS = {"rna": "data/rna.tsv", "protein": "data/protein.csv", "mutation": "data/calls.maf"}
TEMPLATE = """\
# README.md, beside this file, describes every key. Paths start at the folder that you run in.
datasets:
  study: # results go to results/study/
    layers:
{layers}
    match: exact # tcga matches barcodes by patient
    keep_samples: common # all lets each pair use the samples that it shares
{adjustment}

edges:
  max_q: 0.05
  min_abs_rho: 0.3
"""
LAYER = """\
      {name}:
        file: {file}
        # samples_in: columns # or rows
        # normalise: deseq2 # for raw counts
        # top: 2000 # the most variable
        # min_carriers: 3 # for mutations"""


def _quoted(text: str | list[str]) -> str:
    """JSON's quoting is valid YAML, and keeps a name such as `no` or `a: b` text."""
    return json.dumps(text, ensure_ascii=False)


def _comment(text: str) -> str:
    return "# " + " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _proposals(layers: Mapping[str, str], sheet: str | None) -> tuple[list[str], list[str]]:
    """The entries of `adjust_for`, and what to tell the user."""
    # Imported late, so that --help need not load the numerical libraries.
    from copulanet.network.drivers import check_layers
    from copulanet.read.tables import read_dataset
    from copulanet.report.advice import BIOLOGY, causes

    entries: dict[str, str] = {}
    said, from_sheet = [], False
    # A layer at a time, so that one file, or ids that do not match yet, cannot hide the rest.
    for layer, file in layers.items():
        dataset = None
        for own_sheet in dict.fromkeys([sheet, None]):
            try:
                given = {"layers": {layer: file}} | (
                    {"sample_sheet": own_sheet} if own_sheet else {}
                )
                dataset = read_dataset(checked_settings(given, "python"))
                break
            except (InputError, OSError) as error:
                problem = (
                    f"{layer} was not checked{' against the sheet' if own_sheet else ''}: {error}"
                )
        if dataset is None or own_sheet != sheet:
            said.append(problem)
        if dataset is None or dataset.sheet is None:
            continue
        for cause in causes(check_layers(dataset)):
            name, why = cause["column"], cause["reason"]
            # Adjusting for a column with gaps costs samples, which is for the user to choose.
            if gaps := int(dataset.sheet[name].isna().sum()):
                why += f" Left off: {gaps:,} of the samples lack it."
            elif not cause["technical"]:
                why += " Left off: it may be biology."
            off = "# " if gaps or not cause["technical"] else ""
            entries.setdefault(name, f"{off}- {_quoted(name)} {_comment(why)}")
            from_sheet |= not cause["total"]
            said.append(f"Proposed under adjust_for: {why}")
    return [*entries.values(), *([_comment(BIOLOGY)] if from_sheet else [])], said


def _adjustment(sheet: str | None, entries: list[str]) -> str:
    lines = [f"sample_sheet: {_quoted(sheet)}" if sheet else "# sample_sheet: data/samples.tsv"]
    if any(entry.startswith("-") for entry in entries):
        lines.append("adjust_for:")
    else:
        lines.append("# adjust_for: # columns of the sheet, LAYER:burden or LAYER:depth")
    return "".join(f"    {line}\n" for line in [*lines, *(f"  {entry}" for entry in entries)])


def write_starter(layers: Mapping[str, str], sheet: str | None = None) -> str:
    if CONFIG.exists():
        raise InputError(f"{CONFIG} exists already. Edit it, or run this in another folder.")
    entries = (
        LAYER.format(name=_quoted(name), file=_quoted(file))
        for name, file in (layers or PLACEHOLDERS).items()
    )
    proposed, said = _proposals(layers, sheet) if layers else ([], [])
    adjustment = _adjustment(sheet, proposed)
    write_text(TEMPLATE.format(layers="\n".join(entries), adjustment=adjustment), CONFIG)
    reference = CONFIG.with_name("README.md")
    if not reference.exists():
        write_text((PROJECT / reference).read_text(encoding="utf-8"), reference)
    next_step = "Check it" if layers else "Put your files in it"
    return "\n".join([*said, f"Wrote {CONFIG}. {next_step}, then: copulanet run"])
