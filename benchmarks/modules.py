"""Our modules beside WGCNA's stored ones, by known gene sets and a trait."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse, stats

import copulanet
from benchmarks.report import Row, skipped
from copulanet.network.scores import eigengene, standardised

# The fewest measured genes that a set must have; complexes are small.
COLLECTIONS = {"reactome": 5, "complex_portal": 3}
MOST_GENES = 100
LEAST_AGREEMENT, FEWEST_ENRICHED, LEAST_CORRELATION = 0.0315, 20, 0.59


def run(repeats: int) -> Iterator[Row]:
    if not (data := os.environ.get("COPULANET_REFERENCE_DATA")):
        yield skipped("modules", "COPULANET_REFERENCE_DATA is not set")
        return
    yield from liver(Path(data))
    yield from glioblastoma(Path(data))


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t", index_col=0)


def labels_of(modules: pd.Series) -> np.ndarray:
    return modules.fillna(0).to_numpy(int)


def liver(data: Path) -> Iterator[Row]:
    values = read(data / "liver/female_expr.tsv.gz")
    probes = read(data / "liver/female_modules.tsv.gz").loc[values.columns]
    weight = read(data / "liver/female_traits.tsv.gz")["weight_g"]
    found = copulanet.find_modules(copulanet.estimate(values))
    theirs = 1 + pd.factorize(probes["module"].replace("grey", np.nan))[0]
    labels = {"copulanet": labels_of(found.variables["module"]), "WGCNA": theirs}
    # Most mouse genes have their human orthologue's symbol.
    yield from compare("liver", probes["symbol"].str.upper(), labels, data)

    scaled = standardised(values.to_numpy().T)
    eigengenes = {k: eigengene(scaled[theirs == k])[0] for k in range(1, theirs.max() + 1)}
    ours, wgcna = (
        scores.corrwith(weight).abs().max()
        for scores in (found.scores, pd.DataFrame(eigengenes, values.index))
    )
    measured = f"{ours:.2f}; WGCNA {wgcna:.2f}"
    yield target("liver, best |r| with weight", measured, ours, wgcna, LEAST_CORRELATION)


def glioblastoma(data: Path) -> Iterator[Row]:
    wgcna = read(data / "gbm/wgcna_modules.tsv.gz")
    counts = read(data / "gbm/rna_counts.tsv.gz").loc[wgcna.index]
    with tempfile.TemporaryDirectory() as folder:
        table, results = Path(folder, "rna.tsv"), Path(folder, "results")
        counts.to_csv(table, sep="\t")
        copulanet.analyse({"rna": {"file": str(table), "normalise": "deseq2"}}, results)
        ours = read(results / "modules.tsv").set_index("name")["module"].reindex(wgcna.index)
    labels = {
        "copulanet": labels_of(ours),
        "WGCNA": labels_of(wgcna["usual"]),
        "WGCNA, fine": labels_of(wgcna["fine"]),
    }
    yield from compare("gbm", wgcna.index.to_series(), labels, data)


def compare(
    name: str, genes: pd.Series, labels: dict[str, np.ndarray], data: Path
) -> Iterator[Row]:
    for method, label in labels.items():
        sizes = np.bincount(label)[1:]
        text = f"{len(sizes)} modules of up to {sizes.max():,}, with {sizes.sum():,} variables"
        yield Row(f"{name}, {method}", text)
    for collection, fewest in COLLECTIONS.items():
        sets = gene_sets(data / f"genesets/{collection}.gmt", genes, fewest)
        for measure, least in (agreement, LEAST_AGREEMENT), (enriched, FEWEST_ENRICHED):
            values = {method: measure(label, sets) for method, label in labels.items()}
            yield target(
                f"{name}, {collection}, {measure.__name__}",
                "; ".join(f"{method} {value:.3g}" for method, value in values.items()),
                values["copulanet"],
                values["WGCNA"],
                least if (name, collection) == ("gbm", "reactome") else None,
            )


def target(name: str, measured: str, ours: float, theirs: float, least: float | None) -> Row:
    ratio = f"{ours / theirs:.2f}×" if theirs else ""
    if least is None:
        return Row(name, measured, ratio)
    return Row(name, measured, ratio, f"≥ {least:g}", "met" if ours >= least else "missed")


def gene_sets(path: Path, genes: pd.Series, fewest: int) -> sparse.csr_array:
    """Sets × variables. A gene with several probes counts by its first."""
    first = ~genes.duplicated().to_numpy()
    lines = path.read_text("utf-8").splitlines()
    rows = [genes.isin(line.split("\t")[2:]).to_numpy() & first for line in lines]
    kept = [row for row in rows if fewest <= row.sum() <= MOST_GENES]
    return sparse.csr_array(np.array(kept)).astype(np.int64)


def agreement(label: np.ndarray, sets: sparse.csr_array) -> float:
    """Matthews' correlation of sharing a module and a set, over pairs of genes in some set."""
    annotated = label[sets.sum(axis=0) > 0]
    together = sparse.triu(sets.T @ sets, 1, format="coo")
    both = np.sum((label[together.row] == label[together.col]) & (label[together.row] > 0))
    sizes = np.bincount(annotated)[1:]
    pairs = len(annotated) * (len(annotated) - 1) / 2
    a, b = np.sum(sizes * (sizes - 1) / 2) / pairs, together.nnz / pairs
    return float((both / pairs - a * b) / np.sqrt(a * (1 - a) * b * (1 - b)))


def enriched(label: np.ndarray, sets: sparse.csr_array) -> int:
    """The modules with an over-represented set, by Bonferroni over all modules and sets."""
    members = sparse.csr_array((np.ones_like(label), (np.arange(len(label)), label)))[:, 1:]
    overlap = (sets @ members).tocoo()
    set_sizes, sizes = sets.sum(axis=1)[overlap.row], members.sum(axis=0)[overlap.col]
    p = stats.hypergeom.sf(overlap.data - 1, len(label), set_sizes, sizes)
    return len(np.unique(overlap.col[p <= 0.05 / np.prod(overlap.shape)]))
