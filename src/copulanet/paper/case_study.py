"""What the paper says of its breast-cancer data, each statement beside what we compute."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from copulanet.network.comparison import METHODS, RANK_METHODS, Comparison, compare
from copulanet.network.survey import survey_of
from copulanet.paper.claims import Claim
from copulanet.paper.contingency import CELLS, EXCLUSIVE, IDENTICAL, NESTED

if TYPE_CHECKING:
    from copulanet.network.fit import Fit

# The paper's own settings: its claims are about these, whatever the config draws.
HUB_THRESHOLD = 0.7
HUB_DEGREE = 10
HUB_GENES = {
    "MU17289": "CDKN1B",
    "MU4777833": "ARHGEF11",
    "MU5153080": "SLC7A9",
    "MU5551967": "PQBP1",
}
# The thresholds at which the paper's figure of links is read; at 0 every pair is a link.
LINK_THRESHOLDS = np.arange(1, 10) / 10


def case_study_claims(fit: "Fit", pairs: pd.DataFrame) -> list[Claim]:
    """Check the paper's real-data section. `pairs` comes from `extreme_pairs`."""
    survey = survey_of(fit, thresholds=[HUB_THRESHOLD], hub_threshold=HUB_THRESHOLD)
    comparison = compare(fit, survey, [HUB_THRESHOLD], HUB_DEGREE)
    mutations = fit.dataset.values.loc[:, fit.variables["layer"] == "mutation"]
    return [
        *_data_claims(fit.variables, mutations),
        *_method_claims(fit, comparison),
        *_table_claims(pairs, mutations),
        *_hub_claims(comparison.hubs),
        *_gene_claims(fit.variables),
    ]


def _data_claims(variables: pd.DataFrame, mutations: pd.DataFrame) -> list[Claim]:
    sizes = variables["layer"].value_counts()
    return [
        Claim("Donors", 250, len(mutations)),
        Claim("RNA variables", 108, sizes.get("rna", 0)),
        Claim("Protein variables", 108, sizes.get("protein", 0)),
        Claim("Mutation variables", 62, sizes.get("mutation", 0)),
        Claim("Share of ones among the mutation cells", 0.013, mutations.mean(axis=None), 0.0005),
        Claim("Fewest carriers of a mutation", 2, mutations.sum().min()),
        Claim(
            "Every mutation has a frequency below 0.15",
            True,
            mutations.mean().max() < 0.15,
            note=f"The highest is {mutations.mean().max():.3f}.",
        ),
        Claim(
            "Normalised RNA counts are rounded to the next integer",
            True,
            None,
            note="The published table does not hold the raw counts.",
        ),
    ]


def _method_claims(fit: "Fit", comparison: Comparison) -> list[Claim]:
    upper = np.triu_indices(len(fit.variables), 1)
    values = {method: getattr(fit, name).to_numpy()[upper] for method, name in METHODS.items()}
    sizes = {method: np.nanmean(np.abs(values[method])) for method in METHODS}
    links = comparison.links[comparison.links["threshold"].isin(LINK_THRESHOLDS)]
    counts = links.pivot(index=["types", "threshold"], columns="method", values="links")
    binary, ranks = counts.loc[["CB", "DB", "BB"]], list(RANK_METHODS)
    lead = binary["copula"] - binary[ranks].max(axis=1)
    totals = counts.loc[["CC", "CD", "DD"]].sum()
    return [
        Claim("Smallest copula coefficient", -1, np.nanmin(values["copula"]), 0.05),
        Claim("Largest copula coefficient", 1, np.nanmax(values["copula"]), 0.05),
        Claim(
            "Spearman and Kendall take smaller absolute values than the copula",
            True,
            all(sizes[method] < sizes["copula"] for method in ranks),
            note="Mean absolute value: "
            + ", ".join(f"{method} {size:.3f}" for method, size in sizes.items())
            + ".",
        ),
        Claim(
            "The three methods find similar numbers of links for CC, CD and DD",
            True,
            None,
            note="The paper gives no measure of 'similar'. Links summed over the thresholds "
            "0.1 to 0.9: " + ", ".join(f"{method} {totals[method]}" for method in METHODS) + ".",
        ),
        Claim(
            "The copula finds more links than Spearman and Kendall for CB, DB and BB",
            True,
            (lead >= 0).all() and (lead.groupby(level="types").sum() > 0).all(),
            note="For each type: never fewer at the thresholds 0.1 to 0.9, and more in all.",
        ),
        Claim(
            "Spearman and Kendall find the same numbers of links for BB",
            True,
            counts.loc["BB", "spearman"].equals(counts.loc["BB", "kendall"]),
        ),
    ]


def _table_claims(pairs: pd.DataFrame, mutations: pd.DataFrame) -> list[Claim]:
    exclusive, identical, nested = (
        pairs[pairs["table"] == table] for table in (EXCLUSIVE, IDENTICAL, NESTED)
    )
    # Each carrier of a mutation is off the diagonal at most once for each other mutation.
    most = int(mutations.sum().sum()) * (mutations.shape[1] - 1)
    published = (437156, 5723, 7621, 0)
    apart = published[1] + published[2]
    cause = (
        f"The published table has {apart} donors with one mutation of a pair, but all pairs of "
        f"these mutations together allow at most {most}: it cannot be a sum over distinct pairs "
        f"of the published data."
    )
    return [
        Claim("Mutation pairs with a copula coefficient near -1", 1802, len(exclusive)),
        Claim("Donors with both mutations of such a pair", 0, exclusive["n11"].sum()),
        Claim(
            "Summed table of the pairs near -1 (00, 01, 10, 11)",
            ", ".join(map(str, published)),
            ", ".join(map(str, exclusive[CELLS].sum())),
            if_differs=cause if apart > most else "",
        ),
        Claim("Total of that table", sum(published), exclusive[CELLS].to_numpy().sum()),
        Claim(
            "Pairs with copula and Spearman coefficients of 1",
            1,
            len(identical),
            note=_name_pairs(identical),
            if_differs="Pairs with the same coefficients are one point in the paper's scatterplot.",
        ),
        Claim("Table of such a pair", "248, 0, 0, 2", _distinct_tables(identical)),
        Claim(
            "Pairs with a copula coefficient near 1 and a small Spearman coefficient",
            1,
            len(nested),
            note=_name_pairs(nested),
        ),
        Claim("Table of that pair", "213, 0, 35, 2", _distinct_tables(nested)),
    ]


def _name_pairs(pairs: pd.DataFrame) -> str:
    return " ".join(
        f"{pair.source} and {pair.target} (Spearman {pair.spearman:.2f})."
        for pair in pairs.itertuples()
    )


def _distinct_tables(pairs: pd.DataFrame) -> str:
    tables = pairs[CELLS].drop_duplicates().to_numpy()
    return "; ".join(", ".join(map(str, table)) for table in tables) or "none"


def _hub_claims(hubs: pd.DataFrame) -> list[Claim]:
    rule = f"degree above {HUB_DEGREE} at a threshold of {HUB_THRESHOLD}"
    rank_degrees = hubs[[f"degree_{method}" for method in RANK_METHODS]]
    return [
        Claim(
            f"Variables of {rule}",
            len(HUB_GENES),
            len(hubs),
            note="Links are counted by the signed coefficient; the paper's networks use its "
            "absolute value.",
        ),
        Claim("Those hubs", ", ".join(sorted(HUB_GENES)), ", ".join(sorted(hubs["name"]))),
        Claim(
            "Those hubs that Spearman or Kendall also finds",
            0,
            (rank_degrees > HUB_DEGREE).any(axis=1).sum(),
        ),
    ]


def _gene_claims(variables: pd.DataFrame) -> Iterator[Claim]:
    """A mutation can lie in several genes; the paper's must be among them."""
    for name, gene in HUB_GENES.items():
        claim = f"Gene of the hub {name}"
        if "genes" not in variables:
            note = "Needs the positions of ICGC's mutations: the target `icgc` checks it."
            yield Claim(claim, gene, None, note=note)
            continue
        found = variables["genes"].get(f"mutation:{name}")
        if pd.isna(found):
            yield Claim(claim, gene, None, note="The mutation is not in ICGC's mutation file.")
        else:
            computed = gene if gene in found.split(", ") else found or "none"
            yield Claim(claim, gene, computed, note=f"It lies in: {found or 'no gene'}.")
