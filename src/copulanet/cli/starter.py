"""`copulanet init`."""

import json
from collections.abc import Mapping
from pathlib import Path

from copulanet.analysis.config import PROJECT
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


def write_starter(layers: Mapping[str, str]) -> str:
    if CONFIG.exists():
        raise InputError(f"{CONFIG} exists already. Edit it, or run this in another folder.")
    entries = (
        # JSON's quoting is valid YAML, and keeps a name such as `no` or `a: b` text.
        LAYER.format(
            name=json.dumps(name, ensure_ascii=False), file=json.dumps(file, ensure_ascii=False)
        )
        for name, file in (layers or PLACEHOLDERS).items()
    )
    write_text(TEMPLATE.format(layers="\n".join(entries)), CONFIG)
    reference = CONFIG.with_name("README.md")
    if not reference.exists():
        write_text((PROJECT / reference).read_text(encoding="utf-8"), reference)
    next_step = "Check it" if layers else "Put your files in it"
    return f"Wrote {CONFIG}. {next_step}, then: copulanet run"
