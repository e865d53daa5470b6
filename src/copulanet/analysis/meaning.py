"""The step that says what the modules mean: their gene sets, traits and mutations."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from copulanet.dataset import Dataset
from copulanet.figures.style import save
from copulanet.figures.traits import draw_traits
from copulanet.files import read_table, write_json, write_table
from copulanet.network.enrichment import find_enrichment
from copulanet.network.fit import Fit
from copulanet.network.modules import HUBS_A_MODULE
from copulanet.network.traits import BEST_VARIABLES, trait_table, variable_table
from copulanet.read.gene_sets import read_gene_sets
from copulanet.read.groups import group_labels, split_groups
from copulanet.read.gtf import ANY_GTF, read_gtf
from copulanet.read.traits import chosen_traits

SCORES, _PREFIX = "module_scores.tsv", "module_"


def write_scores(scores: pd.DataFrame, folder: Path) -> None:
    table = scores.add_prefix(_PREFIX).set_axis(scores.index.map(str).rename("sample"))
    write_table(table, folder / SCORES, index=True)


def check_meaning(dataset: Dataset, settings: Mapping[str, Any]) -> None:
    """Raise before the estimate what the steps would raise after it."""
    if settings["groups"]:
        split_groups(dataset, group_labels(dataset, settings["groups"]))
    chosen_traits(dataset, settings["traits"])
    read_gene_sets(settings["gene_sets"] or [])
    if settings["gtf"]:
        read_gtf(settings["gtf"], ANY_GTF)


def write_meaning(fit: Fit, folder: Path, settings: Mapping[str, Any]) -> None:
    dataset, max_q = fit.dataset, settings["max_q"]
    chosen = chosen_traits(dataset, settings["traits"])
    sets = read_gene_sets(settings["gene_sets"] or [])
    scores = read_table(folder / SCORES, dtype={"sample": str}).drop(columns="sample")
    scores = scores.rename(columns=lambda name: int(name.removeprefix(_PREFIX)))
    found = read_table(folder / "modules.tsv", usecols=["module", "hub_rank"], dtype="Int64")
    variables = dataset.variables.assign(**found.set_axis(dataset.variables.index))

    enrichment = find_enrichment(variables, sets, settings["gtf"], max_q)
    traits, skipped = trait_table(scores, fit, chosen)
    others, counts = variable_table(scores, fit, variables["module"], max_q)
    symbols = enrichment.symbols
    labels = symbols.reindex(variables.index).astype(object).fillna(variables["name"])
    if variables["layer"].nunique() > 1:
        labels = variables["layer"] + ":" + labels
    labelled = traits.assign(column=(traits["trait"] + ": " + traits["level"]).str.rstrip(": "))
    supported = labelled[labelled["q_value"] <= max_q]
    overview = _overview(variables.assign(label=labels), enrichment.table, supported)

    write_table(enrichment.table, folder / "module_enrichment.tsv")
    write_table(traits, folder / "module_traits.tsv")
    write_table(others, folder / "module_variables.tsv")
    write_table(overview, folder / "module_names.tsv", index=True)
    write_table(symbols.to_frame("symbol").rename_axis("id"), folder / "tables/symbols.tsv", True)
    record = {
        "gene_sets": len(sets),
        "named": int(overview["name"].count()),
        "traits": traits["trait"].nunique(),
        "with_trait": supported["module"].nunique(),
        "variable_pairs": counts,
        "max_q": max_q,
        "notes": enrichment.doubts + skipped,
        "adjusted_for": dataset.adjusted_for,
    }
    binary = others[others["carriers"].notna()]
    best = binary["variable"][binary["q_value"] <= max_q].unique()[:BEST_VARIABLES]
    binary = binary[binary["variable"].isin(best)].rename(columns={"variable": "column"})
    # A trait may be called like a variable, or like another's level.
    pairs = pd.concat([own for own in (labelled, binary) if len(own)] or [labelled])
    pairs = pairs.drop_duplicates(["module", "column"]).reset_index(drop=True)
    names = overview["name"].fillna("(" + overview["hubs"] + ")")
    figure = draw_traits(pairs, names, max_q)
    save(figure, folder / "figures/module_traits", dataset.synthetic, dataset.adjusted_for)
    write_json(record | {"drawn": bool(len(pairs))}, folder / "meaning.json")


def _overview(variables: pd.DataFrame, sets: pd.DataFrame, traits: pd.DataFrame) -> pd.DataFrame:
    """A row a module: its name, its hubs by their symbols, and its best supported trait."""
    hubs = variables.sort_values("hub_rank").groupby("module")["label"]
    hubs = hubs.agg(lambda own: ", ".join(map(str, own.head(HUBS_A_MODULE)))).astype(object)
    named = sets[sets["names_module"]].set_index("module")
    best = traits.drop_duplicates("module").set_index("module")
    columns = {
        "name": named["gene_set"].astype(object),
        "name_q_value": named["q_value"],
        "hubs": hubs,
        "trait": best["column"],
        "trait_rho": best["rho"],
        "trait_q_value": best["q_value"],
    }
    return pd.DataFrame(columns, hubs.index)
