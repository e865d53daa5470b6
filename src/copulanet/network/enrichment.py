"""The gene sets that are over-represented in each module."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from copulanet.analysis.settings import DEFAULT
from copulanet.errors import DataWarning, InputError
from copulanet.files import PathLike
from copulanet.network.edges import EdgeRule
from copulanet.network.modules import Modules
from copulanet.read.gene_sets import GeneSet, read_gene_sets
from copulanet.read.gtf import gene_symbols, unversioned
from copulanet.read.remarks import some
from copulanet.read.sheet import option

FEWEST_IN_SET, FEWEST_SHARED = 3, 2
# Few names match when this share is not reached, neither of a layer's nor of the sets' genes.
FEW = 0.2
COLUMNS = {
    **{"module": int, "gene_set": str, "collection": str, "names_module": bool},
    **dict.fromkeys(["overlap", "module_genes", "set_genes", "background"], int),
    **{"fold": float, "p_value": float, "q_value": float, "genes": str},
}


@dataclass(frozen=True)
class Enrichment:
    table: pd.DataFrame
    symbols: pd.Series  # By variable, for those that the GTF names.
    doubts: list[str]


def enrich(
    modules: Modules,
    gene_sets: Any,
    gtf: PathLike | None = None,
    max_q: float = DEFAULT["max_q"],
) -> pd.DataFrame:
    """Test each module against each gene set, by the hypergeometric tail.

    The background is the genes measured in the module's layers; a gene in two counts once.

    Parameters
    ----------
    modules : from `find_modules`.
    gene_sets : a GMT file, a list of them, or a dict from a set's name to its genes.
    gtf : a GTF file that turns Ensembl ids into symbols.
    max_q : the largest q-value to list. The correction is over all modules and sets.

    Returns
    -------
    The rows of module_enrichment.tsv, with each module's best set first.

    Examples
    --------
    >>> import copulanet
    >>> from scipy import stats
    >>> truth = copulanet.block_matrix([12, 8], [0.7, 0.7])
    >>> frame = copulanet.simulate(truth, stats.poisson(5), 200, seed=0)
    >>> modules = copulanet.find_modules(copulanet.estimate(frame))
    >>> found = copulanet.enrich(modules, {"made up": frame.columns[-7:]})
    >>> found[["gene_set", "overlap", "module_genes", "background"]]
      gene_set  overlap  module_genes  background
    0  made up        7             8          20
    """
    if not isinstance(modules, Modules):
        raise InputError("enrich takes modules: enrich(find_modules(fit), gene_sets).")
    EdgeRule(max_q)
    found = find_enrichment(modules.variables, read_gene_sets(gene_sets), gtf, max_q)
    for doubt in found.doubts:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return found.table


def find_enrichment(
    variables: pd.DataFrame, sets: Sequence[GeneSet], gtf: PathLike | None, max_q: float
) -> Enrichment:
    """`variables` has layer, name and module; and `genes`, where mutations were looked up."""
    names = variables["name"].map(_gene_of)
    listed = {gene: unversioned(gene) for gene in {gene for own in sets for gene in own.genes}}
    symbols = gene_symbols(gtf, [*names, *listed.values()]) if gtf else {}
    doubts = []
    if gtf and not symbols:
        doubts.append(f"{gtf} has none of the variables as a gene id, such as {some(names)}.")
    key = {gene: symbols.get(own, own).upper() for gene, own in listed.items()}
    genes = variables[["layer", "module"]].assign(gene=[symbols.get(own, own) for own in names])
    if "genes" in variables:
        inside = variables["genes"].astype(object).map(lambda own: own.split(", "), "ignore")
        genes = genes.assign(gene=inside.where(inside.notna(), genes["gene"])).explode("gene")
    genes = genes[genes["gene"] != ""].assign(key=lambda own: own["gene"].str.upper())
    known = set(key.values())
    matched = genes["key"].isin(known)
    doubts += _few_matches(genes, known, sets) if sets else []
    measured = set(genes["key"][matched])
    if measured and all(
        len(measured.intersection(map(key.get, own.genes))) < FEWEST_IN_SET for own in sets
    ):
        doubts.append(
            f"No gene set has {FEWEST_IN_SET} measured genes, so none was tested. Check that each "
            "set has all its genes on one line, with tabs between them."
        )
    # A layer that matches nothing, such as metabolites, holds no genes.
    genes = genes[genes["layer"].isin(genes["layer"][matched])]
    table = _test(genes, sets, key, max_q)
    return Enrichment(table, names.map(symbols).dropna(), doubts)


def _gene_of(name: object) -> str:
    """Without a version, the mark of a repeated name, or what follows a bar, as in TP53|7157."""
    return unversioned(re.sub(r"(?<=[^?])\|.*|#\d+$", "", str(name)).strip())


def _few_matches(genes: pd.DataFrame, known: set[str], sets: Sequence[GeneSet]) -> list[str]:
    doubts = []
    for layer, own in genes.drop_duplicates(["layer", "key"]).groupby("layer", sort=False):
        matched = own["key"].isin(known)
        if matched.sum() < FEW * min(len(own), len(known)):
            examples = list(dict.fromkeys(gene for one in sets[:3] for gene in one.genes))[:3]
            unmatched = own["gene"][~matched].tolist()[:3]
            remedy = "If these are genes, use sets of the same species and kind of name."
            if any(re.match(r"ENS[A-Z]*G\d", name) for name in unmatched + examples):
                remedy = f"For Ensembl ids, give a GTF of their species with {option('gtf')}."
            few = f"Only {matched.sum():,}" if matched.any() else "None"
            doubts.append(
                f"{few} of the {len(own):,} names in the layer {layer!r} are in "
                f"a gene set. It has {some(unmatched)}; the sets have {some(examples)}. {remedy}"
            )
    return doubts


def _test(
    genes: pd.DataFrame, sets: Sequence[GeneSet], key: Mapping[str, str], max_q: float
) -> pd.DataFrame:
    spelt = genes.drop_duplicates("key").sort_values("key")
    position = {own: k for k, own in enumerate(spelt["key"])}
    genes = genes.assign(position=genes["key"].map(position))
    members = [{position[key[g]] for g in own.genes if key[g] in position} for own in sets]
    rows = np.repeat(np.arange(len(sets)), [len(own) for own in members])
    columns = np.array([k for own in members for k in own], int)
    in_set = sparse.csr_array((np.ones_like(rows), (rows, columns)), (len(sets), len(position)))

    def counts(part: pd.DataFrame) -> tuple[np.ndarray, int]:
        present = np.bincount(part["position"], minlength=len(position)) > 0
        return in_set @ present.astype(int), int(present.sum())

    parts, inside, backgrounds = [], {}, {}
    for module, own in genes.groupby("module"):
        # A panel of proteins is no random draw from the transcriptome that lies beside it.
        layers = frozenset(own["layer"])
        if layers not in backgrounds:
            backgrounds[layers] = counts(genes[genes["layer"].isin(layers)])
        (sizes, background), (overlap, size) = backgrounds[layers], counts(own)
        tested, inside[module] = np.flatnonzero(sizes >= FEWEST_IN_SET), set(own["position"])
        cells = module, tested, overlap[tested], size, sizes[tested], background
        parts.append(np.column_stack(np.broadcast_arrays(*cells)))
    if not sum(map(len, parts)):
        return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)
    numbers = ["overlap", "module_genes", "set_genes", "background"]
    table = pd.DataFrame(np.concatenate(parts), columns=["module", "set", *numbers])
    distinct = table.loc[table["overlap"] > 0, numbers].drop_duplicates()
    overlap, size, sizes, total = distinct.to_numpy().T
    distinct["p_value"] = scipy.stats.hypergeom.sf(overlap - 1, total, sizes, size).clip(0, 1)
    distinct["fold"] = overlap * total / (size * sizes)
    table = table.merge(distinct, "left").fillna({"p_value": 1.0})
    table["q_value"] = scipy.stats.false_discovery_control(table["p_value"])
    # One module's hundreds of true sets loosen q for all, so a name has a correction of its own.
    by_module = table.groupby("module")["p_value"]
    best = (by_module.min() * by_module.size()).clip(upper=1)
    named = best.index[scipy.stats.false_discovery_control(best) <= max_q]
    table = table[(table["q_value"] <= max_q) & (table["overlap"] >= FEWEST_SHARED)]
    table = table.sort_values(["module", "p_value", "fold"], ascending=[True, True, False])
    spelling = spelt["gene"].tolist()
    table = table.assign(
        gene_set=[sets[k].name for k in table["set"]],
        collection=[sets[k].collection for k in table["set"]],
        names_module=table["module"].isin(named) & ~table["module"].duplicated(),
        genes=[
            ", ".join(spelling[gene] for gene in sorted(members[k] & inside[module]))
            for module, k in zip(table["module"], table["set"], strict=True)
        ],
    )
    return table[list(COLUMNS)].astype(COLUMNS).reset_index(drop=True)
