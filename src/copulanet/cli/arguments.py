"""The flags of `copulanet estimate`, and the config that they stand for."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from copulanet.analysis.config import check_config, default_config
from copulanet.errors import InputError
from copulanet.read.tables import name_layers

DATASET = "tables"
EXAMPLES = """\
examples:
  copulanet estimate rna.tsv protein.csv mutations.maf -o out --normalise rna --top rna=2000
  copulanet estimate rna=counts.txt.gz clinical.xlsx -o out --categories clinical:stage=I,II,III
"""
# Each sets the layer's config key of the same name: the value's form, and what it does.
LAYER_FLAGS = {
    "samples_in": ("rows|columns", "where the samples are (default: worked out, or asked)"),
    "type": ("continuous|discrete", "default: inferred; LAYER:VARIABLE=TYPE sets one variable's"),
    "normalise": ("deseq2|poscounts|none", "correct library sizes; LAYER alone means deseq2"),
    "rounding": ("up|nearest|none", "of normalised counts (default: up)"),
    "top": ("N", "keep the N most variable"),
    "min_carriers": ("N", "keep binary variables with at least N carriers"),
    "sequenced": ("FILE", "ids, one a line, of the samples that a MAF covers"),
    "encoding": ("NAME", "of a text file, such as cp1252"),
    "delimiter": ("CHARACTER", "between the cells of a text file"),
    "decimal": ("MARK", "the decimal mark, . or ,"),
    "sheet": ("NAME", "the worksheet of an xlsx file"),
    "id_column": ("NAME", "the column that labels the rows"),
}
DATASET_FLAGS = {
    "match": (["exact", "tcga"], "tcga matches barcodes by patient"),
    "tcga_tissue": (["tumour", "normal"], "the samples that --match tcga keeps"),
    "keep_samples": (["common", "all"], "with all, each pair uses the samples that it shares"),
    "repeated_samples": (["error", "mean", "first"], "what to do with a repeated sample id"),
    "margins": (["calibrated", "heterocop"], "heterocop matches the paper and its R package"),
}


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def describe_estimate(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Estimate the copula correlation of every pair of variables, with a test and an interval\n"
        "for each edge. Reads delimited text, xlsx, Parquet, h5ad and MAF."
    )
    parser.epilog = EXAMPLES
    parser.add_argument(
        "tables", nargs="+", metavar="TABLE", help="a layer, named after its file; or NAME=FILE"
    )
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR")
    parser.add_argument("--threads", type=_positive, metavar="N", help="default: all cores")
    parser.add_argument("--seed", type=int, metavar="N", help="for all that is random")

    layer = parser.add_argument_group("for one layer, or without LAYER= for all; repeatable")
    for key, (form, text) in LAYER_FLAGS.items():
        layer.add_argument(_flag(key), action="append", metavar=f"[LAYER=]{form}", help=text)
    layer.add_argument(
        "--categories",
        action="append",
        metavar="LAYER:VARIABLE=A,B,C",
        help="a text variable's values, in rising order",
    )
    layer.add_argument("--exclude", action="append", metavar="LAYER:VARIABLE", help="leave it out")
    layer.add_argument("--all-variants", action="store_true", help="count a MAF's silent ones too")

    samples = parser.add_argument_group("for all layers together")
    for key, (choices, text) in DATASET_FLAGS.items():
        samples.add_argument(_flag(key), choices=choices, help=f"{text} (default: {choices[0]})")

    edges = parser.add_argument_group("edges")
    edges.add_argument("--max-q", type=float, metavar="Q", help="default: %(default)s")
    edges.add_argument("--min-abs-rho", type=float, metavar="RHO", help="default: %(default)s")
    edges.add_argument("--pooled", action="store_true", help="correct all pairs as one family")
    edges.add_argument("--max-rows", type=_positive, metavar="N", help="of edges.tsv: %(default)s")

    network = parser.add_argument_group("modules and direct links")
    network.add_argument("--resolution", type=float, metavar="R", help="of modules: %(default)s")
    network.add_argument("--nearest-correlation", action="store_true", help="write a valid matrix")
    network.add_argument("--direct-links", action="store_true", help="run the graphical lasso")
    network.add_argument("--ebic-gamma", type=float, metavar="G", help="default: %(default)s")
    defaults = default_config()
    parser.set_defaults(**defaults["edges"], **defaults["network"])


def layers_from(tables: Sequence[str]) -> dict[str, str]:
    layers: dict[str, str] = {}
    for table in tables:
        name, named, path = table.partition("=")
        if not (named and name) or Path(table).exists():
            ((name, path),) = name_layers([table]).items()
        if name in layers:
            raise InputError(
                f"{layers[name]} and {path} would both be the layer {name!r}. Name each: NAME=FILE."
            )
        # A shell does not expand the ~ in NAME=~/FILE everywhere.
        layers[name] = str(Path(path).expanduser()) if path.startswith("~/") else path
    return layers


def _variable(text: str, layers: dict[str, Any], flag: str) -> tuple[dict[str, Any], str]:
    """Split LAYER:VARIABLE. With one layer, VARIABLE alone will do."""
    layer, _, name = text.partition(":")
    if name and layer in layers:
        return layers[layer], name
    if len(layers) == 1:
        return next(iter(layers.values())), text
    raise InputError(f"{flag}: {text!r} names no layer. The layers are {', '.join(layers)}.")


def _set_layer_flag(key: str, text: str, layers: dict[str, Any]) -> None:
    if key == "normalise" and text in layers:
        text += "=deseq2"
    elif key == "normalise" and "=" not in text and text not in LAYER_FLAGS[key][0].split("|"):
        raise InputError(
            f"--normalise: {text!r} is neither a layer ({', '.join(layers)}) nor a method "
            "(deseq2, poscounts, none)."
        )
    target, named, value = text.rpartition("=") if key == "type" else text.partition("=")
    if not named:
        for own in layers.values():
            if key != "sequenced" or len(layers) == 1 or ".maf" in own["file"].lower():
                own[key] = text
    elif target in layers:
        layers[target][key] = value
    elif key == "type":
        own, name = _variable(target, layers, "--type")
        own.setdefault("types", {})[name] = value
    else:
        raise InputError(f"{_flag(key)}: no layer {target!r}. The layers are {', '.join(layers)}.")


def config_from(options: argparse.Namespace) -> dict[str, Any]:
    """The default config, with one dataset and the flags' settings."""
    layers: dict[str, Any] = {
        name: {"file": path} for name, path in layers_from(options.tables).items()
    }
    for key in LAYER_FLAGS:
        # A layer's own value beats one for all layers; otherwise the later one wins.
        texts = getattr(options, key) or []
        for text in sorted(texts, key=lambda text: "=" in text or text in layers):
            _set_layer_flag(key, text, layers)
    if options.sequenced and not any("sequenced" in own for own in layers.values()):
        raise InputError("--sequenced: say which layer is the MAF, as in --sequenced LAYER=FILE.")
    for text in options.categories or []:
        target, _, values = text.partition("=")
        own, name = _variable(target, layers, "--categories")
        own.setdefault("categories", {})[name] = values.split(",")
    for text in options.exclude or []:
        own, name = _variable(text, layers, "--exclude")
        own.setdefault("exclude", []).append(name)
    if options.all_variants:
        for own in layers.values():
            own["all_variants"] = True
    config = default_config()
    given = {key: value for key in DATASET_FLAGS if (value := getattr(options, key))}
    config["datasets"] = {DATASET: {"layers": layers, **given}}
    for section in "edges", "network":
        config[section] = {key: getattr(options, key) for key in config[section]}
    if options.seed is not None:
        config["seed"] = options.seed
    check_config(config, as_flags=True)
    return config
