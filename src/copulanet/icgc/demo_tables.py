"""The demo's cohort as plain tables, with a batch, traits and two groups: the tutorial's input."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from copulanet.analysis.settings import DEFAULT
from copulanet.dataset import SYNTHETIC_ID
from copulanet.errors import InputError
from copulanet.files import write_table, write_text
from copulanet.icgc.demo import BACKGROUND, COMPLETE_DONORS
from copulanet.icgc.demo_model import GENES, MODULES, PREVALENCE, draw_latent, planted_loadings

UNRELATED = BACKGROUND[:120]
# Each trait's loadings on the modules' factors.
TRAITS = {"grade": {"FAKEA": 0.6}, "size_mm": {"FAKEB": -0.5}, "age": {}}
LOST_WHEN_TREATED = "FAKEC"

README = """\
SYNTHETIC DATA. No donor, gene, mutation or gene set in this folder is real.

rna.tsv        raw counts, in libraries of unequal size
protein.tsv    measurements
mutation.tsv   1 for a carrier
samples.tsv    the sample sheet
sets.gmt       gene sets

What was planted:
- Three modules, in RNA and protein: the genes FAKEA*, FAKEB* and FAKEC*.
- FAKED* link only their own RNA and protein. FAKEBG* link nothing.
- MU1 goes with a high FAKEA, and MU2 with a low FAKEB. Other mutations go with nothing.
- batch shifts each gene's RNA by an amount of its own.
- grade rises with FAKEA, size_mm falls with FAKEB, and age follows nothing.
- FAKEC falls apart where arm is treated. No mean differs between the arms.
"""


def write_example(folder: Path) -> str:
    """Write the files into a new or empty folder, and say what they are."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use. Name a new or empty folder.")
    rng = np.random.default_rng(DEFAULT["seed"])
    latent, arm = _two_arms(rng)
    batch = rng.permutation(np.resize(["spring", "autumn"], len(latent)))
    traits = _layer(latent, "trait")
    sheet = pd.DataFrame(
        {
            "batch": batch,
            "arm": arm,
            "grade": 1 + np.digitize(traits["grade"], [-0.5, 0.5]),
            "size_mm": (20 * np.exp(0.4 * traits["size_mm"])).round(1),
            "age": (60 + 9 * traits["age"]).round(),
        }
    )
    cuts = -special.ndtri(pd.Series(PREVALENCE))
    tables = {
        "rna": _counts(_layer(latent, "rna"), batch == "autumn", rng).T.rename_axis("gene"),
        "protein": (0.6 * _layer(latent, "protein")).round(5),
        "mutation": (_layer(latent, "mutation") > cuts).astype(int),
        "samples": sheet,
    }
    for name, table in tables.items():
        write_table(table, folder / f"{name}.tsv", index=True)
    write_text(_gene_sets(rng), folder / "sets.gmt")
    write_text(README, folder / "README.txt")
    return f"Wrote a synthetic cohort to {folder}. Its README.txt says what was planted."


def _two_arms(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
    donors = [f"{SYNTHETIC_ID}{number:03}" for number in range(1, COMPLETE_DONORS + 1)]
    arm = pd.Series(np.resize(["control", "treated"], len(donors)), pd.Index(donors, name="sample"))
    control = planted_loadings()
    for trait, weights in TRAITS.items():
        control.loc[f"trait:{trait}"] = [weights.get(factor, 0.0) for factor in control]
    loadings = {"control": control, "treated": control.assign(**{LOST_WHEN_TREATED: 0.0})}
    parts = [draw_latent(list(arm.index[arm == name]), rng, own) for name, own in loadings.items()]
    return pd.concat(parts).reindex(arm.index), arm


def _layer(latent: pd.DataFrame, layer: str) -> pd.DataFrame:
    return latent.filter(regex=f"^{layer}:").rename(columns=lambda name: name.partition(":")[2])


def _counts(planted: pd.DataFrame, shifted: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    names = [*GENES, *UNRELATED]
    levels = np.c_[planted, rng.standard_normal((len(planted), len(UNRELATED)))]
    levels += np.outer(shifted, rng.standard_normal(len(names)))
    depths = rng.lognormal(0, 0.4, (len(planted), 1))
    means = depths * np.exp(rng.uniform(4, 8, len(names)) + 0.5 * levels)
    return pd.DataFrame(rng.poisson(means), planted.index, names)


def _gene_sets(rng: np.random.Generator) -> str:
    """A set for most of each module, with two strangers; and sets of unrelated genes."""
    sets = {
        f"Synthetic pathway {name[-1]}": [
            *(f"{name}{number}" for number in range(1, size)),
            *rng.choice(UNRELATED, 2, replace=False),
        ]
        for name, size in MODULES.items()
    }
    sets |= {
        f"Synthetic decoy {k}": [*rng.choice(UNRELATED, 10, replace=False)] for k in range(1, 8)
    }
    return "".join("\t".join([name, "synthetic", *genes]) + "\n" for name, genes in sets.items())
