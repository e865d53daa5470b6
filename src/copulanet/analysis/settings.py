"""Every setting, declared once: the flags, the schema, the manual and Python's defaults follow.

After a change here, run scripts/describe-settings. The Snakefile imports this, so it stays light.
"""

from dataclasses import dataclass
from typing import Any

Schema = dict[str, Any]


@dataclass(frozen=True)
class Setting:
    """`key` is its place in the config. `form` shows a flag's value; None means no flag."""

    key: str
    schema: Schema
    default: Any
    help: str
    form: str | None = ""

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"


def one_of(*choices: str) -> Schema:
    return {"enum": list(choices)}


def whole(least: int, **limits: int) -> Schema:
    return {"type": "integer", "minimum": least, **limits}


def list_of(items: Schema, **limits: Any) -> Schema:
    return {"type": "array", "items": items, **limits}


def by_variable(value: Schema) -> Schema:
    names = {"type": "string", "description": "Put it in quotes"}
    return {"type": "object", "propertyNames": names, "additionalProperties": value}


def matching(pattern: str) -> Schema:
    return {"type": "string", "pattern": pattern}


SWITCH: Schema = {"type": "boolean"}
TEXT: Schema = {"type": "string", "minLength": 1}
FILES: Schema = {**TEXT, **list_of(TEXT, minItems=1), "type": ["string", "array"]}
FRACTION: Schema = {"type": "number", "minimum": 0, "maximum": 1}
COUNT = whole(1)
TYPE = one_of("continuous", "discrete")
MARGINS = one_of("calibrated", "heterocop")
NORMALISE = one_of("deseq2", "poscounts", "none")
PATTERNS = list_of(TEXT)
ROUNDING = one_of("up", "nearest", "none")
COMMON_OR_ALL = one_of("common", "all")

# fmt: off
# Keys of one layer: how its file is read and prepared.
LAYER = (
    Setting("file", FILES, None,
            "A table or container; or a folder, pattern or list of files, one a sample.", None),
    Setting("samples_in", one_of("rows", "columns"), None,
            "Where the samples are. By default it is worked out, or asked."),
    Setting("type", TYPE, None,
            "Inferred by default. As a flag, LAYER:VARIABLE=TYPE sets one variable's."),
    Setting("types", by_variable(TYPE), None, "The type, by variable.", None),
    Setting("categories",
            by_variable(list_of({"type": ["string", "number"]}, minItems=2, uniqueItems=True)),
            None, 'A text variable\'s values, in rising order. In YAML, quote "yes" and "no".',
            "LAYER:VARIABLE=A,B,C"),
    Setting("exclude", list_of({"type": "string"}), None, "Variables to leave out.",
            "LAYER:VARIABLE"),
    Setting("keep_columns", PATTERNS, None,
            "Read only these columns of the file, and its ids. * and ? are wildcards.", "PATTERN"),
    Setting("drop_columns", PATTERNS, None, "Columns of the file to leave out.", "PATTERN"),
    Setting("missing", list_of({"type": ["string", "number"]}), None,
            "Further codes for a missing value, such as Filtered, -9 or 0.", "CODE"),
    Setting("blanks", one_of("missing", "zero"), None,
            "What an empty cell means; missing by default."),
    Setting("long", list_of(TEXT, minItems=3, maxItems=3), None,
            "The columns of a long table.", "SAMPLE,VARIABLE,VALUE"),
    Setting("mutations", list_of(TEXT, minItems=2, maxItems=3), None,
            "The columns of a list of mutations.", "SAMPLE,GENE[,EFFECT]"),
    Setting("matrix", TEXT, None, "Of an h5ad or h5mu file: one of its layers, or raw.", "NAME"),
    Setting("modality", TEXT, None, "Of a container with several; by default each is a layer.",
            "NAME"),
    Setting("normalise", one_of(*NORMALISE["enum"], "clr"), None,
            "Correct library sizes; clr is for shares of a whole. As a flag, LAYER alone means "
            "deseq2."),
    Setting("rounding", ROUNDING, "up", "Of normalised counts."),
    Setting("top", COUNT, None, "Keep this many variables, those with most variance.", "N"),
    Setting("min_carriers", COUNT, None, "Keep binary variables with this many carriers.", "N"),
    Setting("sequenced", TEXT, None, "The ids, one a line, of the samples that a MAF covers.",
            "FILE"),
    Setting("all_variants", SWITCH, False, "Count a MAF's silent variants too."),
    Setting("failed_variants", SWITCH, False, "Count the variants that a MAF's FILTER failed too."),
    Setting("encoding", TEXT, None, "Of a text file, such as cp1252.", "NAME"),
    Setting("delimiter", TEXT, None, "Between the cells of a text file.", "CHARACTER"),
    Setting("decimal", one_of(".", ","), None, "The decimal mark."),
    Setting("sheet", TEXT, None, "The worksheet of an xlsx file.", "NAME"),
    Setting("id_column", TEXT, None, "The column that labels the rows.", "NAME"),
)

# Keys of one dataset: how its layers are joined.
SAMPLES = (
    Setting("match", one_of("exact", "tcga"), "exact", "tcga matches barcodes by patient."),
    Setting("tcga_tissue", one_of("tumour", "normal"), "tumour",
            "The samples that matching by patient keeps."),
    Setting("keep_samples", COMMON_OR_ALL, "common",
            "With all, each pair uses the samples that it shares."),
    Setting("only_samples", PATTERNS, None,
            "Use only these samples. * and ? are wildcards.", "PATTERN"),
    Setting("drop_samples", PATTERNS, None, "Samples to leave out.", "PATTERN"),
    Setting("repeated_samples", one_of("error", "mean", "first"), "error",
            "What to do with a repeated sample id."),
)

# The keys of a layer that a sample sheet has too.
SHEET = (Setting("file", TEXT, None, "A table.", None), *(own for own in LAYER if own.name in (
    "samples_in", "types", "categories", "encoding", "delimiter", "decimal", "sheet",
    "id_column", "keep_columns", "drop_columns", "missing")))

# Keys of one dataset: what is known about its samples, and what is adjusted for.
ADJUSTMENT = (
    Setting("sample_sheet", TEXT, None,
            "A table that describes the samples. Its reading is set like a layer's, named sheet.",
            "FILE"),
    Setting("adjust_for", list_of(TEXT), None,
            "Columns of the sample sheet, LAYER:burden or LAYER:depth.", "NAME"),
    Setting("hidden_factors", whole(0), None, "Also adjust for this many leading components.", "K"),
)

# Keys of one dataset: what its modules are set beside.
MEANING = (
    Setting("traits", list_of(TEXT), None,
            "Columns of the sample sheet to relate the modules to; by default, all that are not "
            "adjusted for.", "NAME"),
    Setting("gene_sets", list_of(TEXT), None, "GMT files, whose sets name the modules.", "FILE"),
    Setting("gtf", TEXT, None, "A GTF file, which gives Ensembl ids their symbols.", "FILE"),
)

# Keys of one dataset: which of its samples are compared.
GROUPS = (
    Setting("groups", TEXT, None, "Compare the networks of this sheet column's groups.", "NAME"),
)

# Keys of one dataset: what is estimated from it.
MODEL = (
    Setting("margins", MARGINS, "calibrated", "heterocop matches the paper and its R package."),
    *MEANING,
    *GROUPS,
)

# Keys that hold for every dataset.
ANALYSIS = (
    Setting("seed", whole(0), 2025, "Seeds all that is random.", "N"),
    Setting("store", one_of("all", "edges"), "all",
            "edges stores only the pairs that can become edges, in a fraction of the disk."),
    Setting("edges.max_q", FRACTION, 0.05, "An edge's largest q-value.", "Q"),
    Setting("edges.min_abs_rho", FRACTION, 0.3, "An edge's least |rho|.", "RHO"),
    Setting("edges.pooled", SWITCH, False,
            "Correct all pairs as one family, not each pair of layers alone."),
    Setting("edges.max_rows", COUNT, 250_000, "The cap on edges.tsv and network.graphml.", "N"),
    Setting("network.resolution", {"type": "number", "exclusiveMinimum": 0}, 1,
            "Of the modules; higher gives smaller ones.", "R"),
    Setting("network.nearest_correlation", SWITCH, False,
            "Also write the nearest valid correlation matrix."),
    Setting("network.direct_links", SWITCH, False, "Also run the graphical lasso."),
    Setting("network.ebic_gamma", {"type": "number", "minimum": 0}, 0.5,
            "Higher gives fewer direct links.", "G"),
    Setting("figures.thresholds", list_of(FRACTION, minItems=1, maxItems=9, uniqueItems=True),
            [0.3, 0.5, 0.7, 0.9], "A network is drawn for each, by the paper's rule.", "RHO"),
    Setting("figures.hub_threshold", FRACTION, 0.7, "The paper's hubs have links above this rho.",
            "RHO"),
    Setting("figures.hub_degree", whole(0), 10, "The paper's hubs have more links than this.", "N"),
    Setting("report.omit_sample_values", SWITCH, False,
            "Keep each sample's values out of report.html, which then cannot plot an edge's data."),
)

_PUBLISHED_TABLE = (
    "https://raw.githubusercontent.com/ekaterinatomilina/Supplementary-material-for-Multi-omics-"
    "network-inference-with-a-Gaussian-copula-model/4b09667fc2150af6a499346993727d7209123c0f/"
    "data.csv"
)
_GTF = "https://ftp.ensembl.org/pub/release-75/gtf/homo_sapiens/Homo_sapiens.GRCh37.75.gtf.gz"
_AS_YOURS = "As for a dataset of your own."
_DERIVED = "mutation:burden, rna:depth or both."

# Keys of the workflow alone.
WORKFLOW = (
    Setting("mirror", {"type": ["string", "null"]}, None,
            "A copy of ICGC's bucket, an earlier resources/ or the portal's files; no network."),
    Setting("tiles.size", {"type": ["integer", "null"], "minimum": 2, "maximum": 4096}, None,
            "Variables along a tile's side; null sizes it from the data."),
    Setting("tiles.max_jobs", COUNT, 64, "The most jobs that share the tiles."),
    Setting("tiles.linked_above", COUNT, 25_000,
            "Above this many variables, results stay in parts, and many jobs walk them."),
    Setting("paper.url", TEXT, _PUBLISHED_TABLE, "Where the authors' table is."),
    Setting("paper.sha256", matching("^[0-9a-f]{64}$"),
            "bc15816d8ee568076fab692fc975cccb7be8ea08aeba129de9927afa910ffe24", "Its checksum."),
    Setting("paper.margins", MARGINS, "heterocop", _AS_YOURS),
    Setting("icgc.project", matching("^[A-Za-z0-9][A-Za-z0-9_-]*$"), "BRCA-US", "A project code."),
    Setting("icgc.release", COUNT, 28, "Of ICGC's data."),
    Setting("icgc.endpoint", matching("^https?://"), "https://object.genomeinformatics.org",
            "The S3 server."),
    Setting("icgc.bucket", TEXT, "icgc25k-open", "The open bucket on it."),
    Setting("icgc.transfers", whole(1, maximum=64), 8, "Parallel downloads."),
    Setting("icgc.margins", MARGINS, "heterocop", _AS_YOURS),
    Setting("icgc.adjust_for", list_of(TEXT), [], _DERIVED),
    Setting("icgc.hidden_factors", whole(0), 0, _AS_YOURS),
    Setting("ensembl.gtf", TEXT, _GTF, "The genes; its genome build must be the mutations'."),
    Setting("prepare.specimen_types", list_of({"type": "string"}, minItems=1),
            ["Primary tumour", "Recurrent tumour", "Metastatic tumour"],
            "A specimen is kept if its type starts with one of these."),
    Setting("prepare.replicates", one_of("mean", "median"), "mean",
            "How a donor's samples are joined."),
    Setting("prepare.normalise", NORMALISE, "deseq2", "As for a layer."),
    Setting("prepare.size_factors_from", one_of("cohort", "all"), "cohort",
            "all downloads every donor's expression."),
    Setting("prepare.rounding", ROUNDING, "up", "As for a layer."),
    Setting("prepare.donors", COMMON_OR_ALL, "common", "all keeps donors who lack a layer."),
    Setting("prepare.genes", COMMON_OR_ALL, "common",
            "all keeps genes that only RNA or only protein has."),
    Setting("prepare.min_carriers", COUNT, 2, "As for a layer."),
    Setting("demo.margins", MARGINS, "calibrated", _AS_YOURS),
    Setting("demo.adjust_for", list_of(TEXT), [], _DERIVED),
    Setting("demo.hidden_factors", whole(0), 0, _AS_YOURS),
    Setting("simulations.replicates", whole(2), 500, "For simulations and calibration."),
    Setting("simulations.batches", COUNT, 8,
            "Jobs for each study; the results do not depend on it."),
)
# fmt: on

DEFAULT = {own.name: own.default for own in (*LAYER, *SAMPLES, *ADJUSTMENT, *MODEL, *ANALYSIS)}


def names(*groups: tuple[Setting, ...]) -> list[str]:
    return [setting.name for group in groups for setting in group]
