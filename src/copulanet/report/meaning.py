"""What the modules mean: a row each, and a few lines for the summary and the page."""

import re
from pathlib import Path

import pandas as pd

from copulanet.files import read_json, read_table
from copulanet.report.wording import counted, listed, shorten

COPY_NUMBER = re.compile(r"(?<![a-z])(s?cn[av]?s?|gistic\d?)(?![a-z])|copy.?n", re.I)
# Nothing says where a gene lies, but the genes of one segment have almost the same values.
LEAST_COPY_NUMBER_SHARE, NEARLY_IDENTICAL, FEWEST_IDENTICAL = 1 / 3, 0.97, 5


def describe_modules(folder: Path, variables: pd.DataFrame) -> pd.DataFrame:
    """The summary and the names, in the order of reading; with each module's `title`, whether it
    looks like one `locus`, and the `binary` variable, such as a mutation, that goes with it."""
    text = dict.fromkeys(["name", "hubs", "trait", "layers", "variable"], str)
    names = read_table(folder / "module_names.tsv", dtype=text).set_index("module")
    summary = read_table(folder / "tables/module_summary.tsv", dtype=text).set_index("module")
    modules = summary.drop(columns="hubs").join(names).sort_values("rank")
    found = read_table(folder / "modules.tsv", usecols=["module", "membership"], dtype=float)
    members = variables.assign(**found.set_axis(variables.index)).reset_index()
    copy_number = [own for own in members["layer"].unique() if COPY_NUMBER.search(own)]

    def share(mask: pd.Series) -> pd.Series:
        return mask.groupby(members["module"]).mean().reindex(modules.index)

    binary = members["carriers"].notna()
    identical = share(~binary & (members["membership"].abs() >= NEARLY_IDENTICAL)) >= 0.5
    locus = (share(members["layer"].isin(copy_number)) >= LEAST_COPY_NUMBER_SHARE) | (
        identical & (modules["size"] >= FEWEST_IDENTICAL)
    )
    inside = members[binary].sort_values("membership", key=abs, ascending=False)
    outside = read_table(folder / "module_variables.tsv", dtype=text).sort_values("p_value")
    supported = outside["q_value"] <= read_json(folder / "meaning.json")["max_q"]
    outside = outside[supported & outside["carriers"].notna()]
    best = dict(zip(outside["module"][::-1], outside["variable"][::-1], strict=True))
    best |= dict(zip(inside["module"][::-1], inside["id"][::-1], strict=True))
    return modules.assign(
        locus=locus,
        title=modules["name"].mask(locus).fillna(modules["hubs"]),
        # A module of mutations goes with other mutations as a matter of course.
        binary=[best.get(module) if own < 0.5 else None for module, own in share(binary).items()],
    )


def meaning_lines(folder: Path, modules: pd.DataFrame) -> list[str]:
    """`modules` is from `describe_modules`."""
    record, lines, modules = read_json(folder / "meaning.json"), [], modules.reset_index()
    if record["gene_sets"]:
        named = modules.dropna(subset="name").sort_values("name_q_value")
        sound, loci = named[~named["locus"]], sorted(named["module"][named["locus"]])
        names = "; ".join(
            f"{row.module} ({shorten(row.name, 80)})" for row in sound.head(3).itertuples()
        )
        lines.append(f"Gene sets name {counted(len(sound), 'module')}")
        lines[-1] += f". The clearest: {names}." if names else "."
        if loci:
            lines.append(
                f"Distrust the gene sets of module{'s' * (len(loci) > 1)} {listed(loci, 8)}: each "
                "looks like one stretch of copy number, where neighbours are often one gene family."
            )
    if record["traits"]:
        lines.append(
            f"Modules that follow a trait (q ≤ {record['max_q']:g}, "
            f"{counted(record['traits'], 'trait')}): {record['with_trait']:,}."
        )
        for row in modules.dropna(subset="trait").sort_values("trait_q_value").head(1).itertuples():
            lines[-1] += (
                f" The clearest: {row.module} ({shorten(row.title, 80)}) with "
                f"{shorten(row.trait, 60)}, rho {row.trait_rho:.2f}."
            )
    return lines + record["notes"]
