"""A small synthetic cohort in ICGC's portal formats, with the traps that the real files have."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd

from copulanet.files import PathLike, atomic, write_table, write_text
from copulanet.icgc import demo_columns
from copulanet.icgc.demo_model import (
    GENES,
    PREVALENCE,
    draw_latent,
    planted_edges,
    planted_loadings,
)

PROJECT = "DEMO"
COMPLETE_DONORS = 200
DONORS_LACKING_EACH_LAYER = 8
LAYERS = ("rna", "protein", "mutation")
BACKGROUND = [f"FAKEBG{number}" for number in range(1, 401)]

PRIMARY = "Primary tumour - solid tissue"
METASTASIS = "Metastatic tumour - metastatsis to distant location"  # ICGC's spelling
NORMAL = "Normal - tissue adjacent to primary"
CELL_LINE = "Cell line - derived from tumour"
# Other specimens lie this many standard deviations away in every gene, so that keeping them
# would link everything to everything.
NON_TUMOUR_SHIFT = 6.0

GENE_LENGTH = 20_000
GENE_SPACING = 100_000
CHROMOSOMES = [*map(str, range(1, 23)), "X"]

README = """\
SYNTHETIC DATA. No donor, gene or mutation in this folder is real.

copulanet drew this cohort from a known Gaussian copula, with seed {seed}, and wrote it in the
formats of ICGC's data portal. {donors} donors have a tumour measured in all three layers.

truth.tsv      the planted latent correlation of every pair for which it is not zero
genes.gtf.gz   made-up genes at made-up places; it is labelled GRCh37 only to match the mutations

MU1 and MU2 are the planted hubs. MU2 lies in two overlapping genes, and MU4 in none.
"""


def write_demo(folder: PathLike, seed: int) -> None:
    """Write the cohort's four files, its GTF and the truth. One seed always gives one result."""
    folder = Path(folder)
    rng = np.random.default_rng(seed)
    samples = _samples()
    latent = draw_latent(list(samples["icgc_donor_id"].unique()), rng, planted_loadings())
    genes = _gene_positions()
    rna, protein, sequenced = (samples[samples[layer]] for layer in LAYERS)
    tables = {
        "specimen": (samples.drop_duplicates("icgc_specimen_id"), demo_columns.SPECIMEN),
        "exp_seq": (_expression(rna, latent, rng), demo_columns.EXPRESSION),
        "protein_expression": (_protein(protein, latent, rng), demo_columns.PROTEIN),
        "simple_somatic_mutation.open": (
            _mutations(sequenced, latent, genes, rng),
            demo_columns.MUTATION,
        ),
    }
    for name, (rows, columns) in tables.items():
        rows = rows.assign(project_code=PROJECT, raw_data_repository="synthetic")
        text = rows.reindex(columns=columns).to_csv(
            sep="\t", index=False, float_format="%.6g", lineterminator="\n"
        )
        _write_gzip(text, folder / f"{name}.{PROJECT}.tsv.gz")
    _write_gzip(_gtf(genes), folder / "genes.gtf.gz")
    write_table(planted_edges(), folder / "truth.tsv")
    write_text(README.format(seed=seed, donors=COMPLETE_DONORS), folder / "README.txt")


def _write_gzip(text: str, path: Path) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(gzip.compress(text.encode(), compresslevel=6, mtime=0))


def _samples() -> pd.DataFrame:
    """A row a sample, with its specimen, its donor and the layers measured on it."""
    lacking = [None] * COMPLETE_DONORS + [*LAYERS] * DONORS_LACKING_EACH_LAYER
    rows = []
    for number, lacks in enumerate(lacking, 1):
        layers = {layer: layer != lacks for layer in LAYERS}
        specimens = [(PRIMARY, layers, 2 if number % 25 == 0 else 1)]
        if number % 20 == 0:
            specimens.append((METASTASIS, layers, 1))
        # These also cover the layer that a donor's tumour lacks, which must not count.
        if number % 7 == 0:
            specimens.append((NORMAL, {"rna": True, "protein": True, "mutation": False}, 1))
        if number % 17 == 0:
            specimens.append((CELL_LINE, dict.fromkeys(LAYERS, True), 1))
        rows += [
            {
                "icgc_donor_id": f"DO{number}",
                "submitted_donor_id": f"SYNTHETIC-{number}",
                "icgc_specimen_id": f"SP{number}{specimen}",
                "submitted_specimen_id": f"SYNTHETIC-{number}-{specimen}",
                "icgc_sample_id": f"SA{number}{specimen}{sample}",
                "submitted_sample_id": f"SYNTHETIC-{number}-{specimen}-{sample}",
                "specimen_type": kind,
                "tumour": kind in (PRIMARY, METASTASIS),
                **measured,
            }
            for specimen, (kind, measured, count) in enumerate(specimens)
            for sample in range(count)
        ]
    return pd.DataFrame(rows)


def _levels(samples: pd.DataFrame, latent: pd.DataFrame, layer: str) -> np.ndarray:
    """Samples × planted genes: the donor's latent values, shifted if the sample is no tumour."""
    values = latent.loc[samples["icgc_donor_id"], [f"{layer}:{gene}" for gene in GENES]]
    return values.to_numpy() + np.where(samples["tumour"], 0, NON_TUMOUR_SHIFT)[:, None]


def _expression(
    samples: pd.DataFrame, latent: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    names = [*GENES, *BACKGROUND, BACKGROUND[0], "?", "?", "?"]
    others = len(names) - len(GENES)
    # Planted genes have enough reads that counting noise leaves their ranks almost as drawn.
    means = np.exp(np.r_[rng.uniform(5.5, 9, len(GENES)), rng.uniform(0, 9, others)])
    spread = np.c_[
        0.7 * _levels(samples, latent, "rna"), rng.normal(0, 0.3, (len(samples), others))
    ]
    depths = rng.lognormal(0, 0.6, (len(samples), 1))
    counts = rng.poisson(depths * means * np.exp(spread))
    return samples.merge(pd.DataFrame({"gene_id": names}), how="cross").assign(
        gene_model="GAF",
        raw_read_count=counts.ravel(),
        normalized_read_count=(counts / counts.sum(axis=1, keepdims=True)).ravel(),
        assembly_version="GRCh37",
        sequencing_strategy="RNA-Seq",
    )


def _protein(samples: pd.DataFrame, latent: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    # Some genes have a second antibody, and some a third.
    targets = [*GENES, *GENES[::5], *GENES[::10]]
    signal = _levels(samples, latent, "protein")[:, [GENES.index(gene) for gene in targets]]
    # Neither matches an RNA: one antibody binds two genes, the other goes by an old symbol.
    unmatched = [f"{GENES[0]} {GENES[1]}", "FAKEOLD1"]
    signal = np.c_[signal, rng.standard_normal((len(samples), len(unmatched)))]
    names = targets + unmatched
    levels = rng.normal(0, 0.5, len(names)) + 0.6 * signal + rng.normal(0, 0.05, signal.shape)
    antibodies = pd.DataFrame(
        {"antibody_id": [f"FakeAb-{k}" for k in range(1, len(names) + 1)], "gene_name": names}
    )
    return samples.merge(antibodies, how="cross").assign(
        normalized_expression_level=levels.ravel(), verification_status="not tested"
    )


def _gene_positions() -> pd.DataFrame:
    names = [*GENES, *BACKGROUND]
    slots, chromosomes = np.divmod(np.arange(len(names)), len(CHROMOSOMES))
    genes = pd.DataFrame(
        {"chromosome": np.array(CHROMOSOMES)[chromosomes], "start": (slots + 1) * GENE_SPACING},
        index=names,
    )
    host = genes.loc["FAKEB1"]
    genes.loc["FAKEB1-AS1"] = [host["chromosome"], host["start"] + GENE_LENGTH // 4]
    return genes.assign(
        end=genes["start"] + GENE_LENGTH,
        gene_id=[f"FAKEG{number:011}" for number in range(1, len(genes) + 1)],
    )


def _gtf(genes: pd.DataFrame) -> str:
    lines = ["#!genome-build GRCh37", "# Synthetic: these genes do not exist."]
    for gene in genes.itertuples():
        place = f"{gene.start}\t{gene.end}\t.\t{'-' if gene.Index.endswith('-AS1') else '+'}\t."
        names = f'gene_id "{gene.gene_id}"; gene_name "{gene.Index}";'
        transcript = f'{names} transcript_id "{gene.gene_id}-1";'
        for feature, attributes in (("gene", names), ("transcript", transcript)):
            lines.append(f"{gene.chromosome}\tsynthetic\t{feature}\t{place}\t{attributes}")
    return "\n".join(lines) + "\n"


def _mutations(
    samples: pd.DataFrame, latent: pd.DataFrame, genes: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    carried = []
    for name, share in PREVALENCE.items():
        # Cutting at the cohort's own quantile gives even the rarest two carriers at every seed.
        values = latent[f"mutation:{name}"]
        cut = values.iloc[:COMPLETE_DONORS].nlargest(round(share * COMPLETE_DONORS)).min()
        carriers = samples["icgc_donor_id"].map(values >= cut) | ~samples["tumour"]
        carried.append(samples[carriers].assign(icgc_mutation_id=name))
    # Every donor has some of their own, since one with no rows would count as not sequenced.
    first = samples.drop_duplicates("icgc_donor_id")
    private = first.iloc[np.repeat(np.arange(len(first)), rng.integers(1, 6, len(first)))]
    singletons = [f"MU{1000 + number}" for number in range(len(private))]
    carried.append(private.assign(icgc_mutation_id=singletons))

    hosts = {
        name: BACKGROUND[k % len(BACKGROUND)] for k, name in enumerate([*PREVALENCE, *singletons])
    }
    hosts |= {"MU1": "FAKEA1", "MU2": "FAKEB1"}
    consequences: list[dict[str, object]] = []
    for number, (name, host) in enumerate(hosts.items()):
        chromosome, start = genes.loc[host, ["chromosome", "start"]]
        position = start - 2_000 if name == "MU4" else start + GENE_LENGTH // 2 + number
        consequences += _consequences(name, position, genes[genes["chromosome"] == chromosome])
    rows = pd.concat(carried).merge(pd.DataFrame(consequences), on="icgc_mutation_id")
    # A donor sequenced in two ways has every row twice.
    twice = rows[rows["icgc_donor_id"].str.endswith("3")].assign(sequencing_strategy="WGS")
    rows = pd.concat([rows.assign(sequencing_strategy="WXS"), twice])
    return rows.sort_values("icgc_donor_id", kind="stable").assign(
        chromosome_strand=1,
        assembly_version="GRCh37",
        mutation_type="single base substitution",
        reference_genome_allele="G",
        mutated_from_allele="G",
        mutated_to_allele="A",
        verification_status="not tested",
        gene_build_version=75,
    )


def _consequences(name: str, position: int, genes: pd.DataFrame) -> list[dict[str, object]]:
    """A row for each transcript of each gene that holds the position or starts just after it."""
    near = genes[(genes["start"] - 5_000 <= position) & (position <= genes["end"])]
    return [
        {
            "icgc_mutation_id": name,
            "chromosome": gene.chromosome,
            "chromosome_start": position,
            "chromosome_end": position,
            "consequence_type": inside if position >= gene.start else "upstream_gene_variant",
            "gene_affected": gene.gene_id,
            "transcript_affected": f"{gene.gene_id}-{transcript}",
        }
        for gene in near.itertuples()
        for transcript, inside in enumerate(["missense_variant", "intron_variant"], 1)
    ]
