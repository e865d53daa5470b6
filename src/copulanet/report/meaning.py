"""What the modules mean, in a few lines for the summary and the page."""

from pathlib import Path

from copulanet.files import read_json, read_table
from copulanet.report.wording import counted, shorten


def meaning_lines(folder: Path) -> list[str]:
    record, lines = read_json(folder / "meaning.json"), []
    modules = read_table(folder / "module_names.tsv", dtype={"name": str, "trait": str})
    if record["gene_sets"]:
        best = modules.dropna(subset="name").sort_values("name_q_value").head(3)
        names = "; ".join(f"{row.module}, {shorten(row.name, 60)}" for row in best.itertuples())
        lines.append(f"Gene sets name {counted(record['named'], 'module')}")
        lines[-1] += f". The clearest: {names}." if names else "."
    if record["traits"]:
        lines.append(
            f"Modules that follow a trait (q ≤ {record['max_q']:g}, "
            f"{counted(record['traits'], 'trait')}): {record['with_trait']:,}."
        )
        for row in modules.dropna(subset="trait").sort_values("trait_q_value").head(1).itertuples():
            lines[-1] += (
                f" The clearest: {row.module} with {shorten(row.trait, 60)}, "
                f"rho {row.trait_rho:.2f}."
            )
    return lines + record["notes"]
