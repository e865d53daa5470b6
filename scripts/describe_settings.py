"""The files that repeat `copulanet.analysis.settings` for people and for Snakemake's catalog."""

import json
from collections.abc import Iterable
from pathlib import Path

import yaml

from copulanet.analysis.schema import config_schema
from copulanet.analysis.settings import (
    ADJUSTMENT,
    ANALYSIS,
    LAYER,
    MODEL,
    SAMPLES,
    WORKFLOW,
    Setting,
)

ROOT = Path(__file__).parents[1]
MARK = "Written by scripts/describe-settings"
EXAMPLE = """\
# Your own tables. If any are listed, they are what a bare run builds, into results/<name>/.
datasets: {}
#  study:
#    layers:
#      rna: { file: data/counts.tsv, normalise: deseq2, top: 2000 }
#      protein: data/protein.csv
#      mutation: { file: data/calls.maf, min_carriers: 3 }
#    match: tcga
"""
TABLES = {
    "A dataset": (*SAMPLES, *ADJUSTMENT, *MODEL),
    "A layer": LAYER,
    "Every dataset": ANALYSIS,
    "The workflow and its built-in targets": WORKFLOW,
}


def defaults() -> str:
    lines, last = [f"# The defaults. {MARK}.", "", EXAMPLE.rstrip()], None
    for setting in *ANALYSIS, *WORKFLOW:
        section = setting.key.rpartition(".")[0]
        if section != last:
            lines += ["", f"{section}:"] if section else [""]
        indent, last = "  " * bool(section), section
        lines += [
            f"{indent}# {setting.help}",
            f"{indent}{setting.name}: {json.dumps(setting.default)}",
        ]
    return "\n".join(lines) + "\n"


def table(settings: Iterable[Setting]) -> str:
    rows = ["| key | default | meaning |", "| --- | --- | --- |"]
    for setting in settings:
        default = "" if setting.default is None else json.dumps(setting.default).replace('"', "")
        default = "see config.yaml" if len(default) > 60 else default and f"`{default}`"
        choices = ", ".join(f"`{choice}`" for choice in setting.schema.get("enum", []))
        meaning = setting.help.replace("|", "\\|") + (f" One of {choices}." if choices else "")
        rows.append(f"| `{setting.key}` | {default} | {meaning} |")
    return "\n".join(rows)


def descriptions() -> dict[Path, str]:
    reference, mark = ROOT / "config/README.md", f"<!-- {MARK} from here on. -->"
    introduction = reference.read_text(encoding="utf-8").partition(mark)[0]
    tables = "".join(f"\n## {title}\n\n{table(own)}\n" for title, own in TABLES.items())
    plain = json.loads(json.dumps(config_schema()))
    return {
        reference: f"{introduction}{mark}\n{tables}",
        ROOT / "config/config.yaml": defaults(),
        ROOT / "workflow/schemas/config.schema.yaml": f"# {MARK}.\n"
        + yaml.safe_dump(plain, sort_keys=False, width=100, default_flow_style=None),
    }


if __name__ == "__main__":
    for path, text in descriptions().items():
        path.write_text(text, encoding="utf-8")
