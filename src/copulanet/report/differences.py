"""What differs between the groups, in a few lines for the summary and the page."""

from pathlib import Path

from copulanet.files import read_json, read_table
from copulanet.network.preservation import ALL_SAMPLES
from copulanet.report.wording import counted, shorten


def difference_lines(folder: Path) -> list[str]:
    record = read_json(folder / "differences.json")
    names = [shorten(name, 40) for name in record["groups"]]
    sizes = ", ".join(
        f"{name} {size:,}" for name, size in zip(names, record["groups"].values(), strict=True)
    )
    lines = [
        f"Between the groups of {shorten(record['column'], 60)} ({sizes}), "
        f"{record['changed']:,} of {counted(record['tested'], 'tested pair')} differ "
        f"(q ≤ {record['max_q']:g})."
    ]
    if record["changes"]:
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in record["changes"].items())
        lines[0] += f" From {names[0]} to {names[1]}: {kinds}."
    modules = read_table(folder / "module_preservation.tsv", dtype={"found_in": str, "group": str})
    for found_in, own in modules.groupby("found_in", sort=False):
        total = counted(own["module"].nunique(), "module")
        if found_in == ALL_SAMPLES:
            differ = own["module"][own["score_q_value"] <= record["max_q"]].nunique()
            if record["column"] not in record["adjusted_for"]:
                lines.append(f"The score differs between the groups in {differ:,} of {total}.")
            continue
        kept = own[own["group"] != found_in].groupby("group", sort=False)["verdict"]
        counts = ", ".join(
            f"{sum(said == 'preserved'):,} in {shorten(name, 40)}" for name, said in kept
        )
        lines.append(f"Of {total} found in {shorten(found_in, 40)} alone, preserved: {counts}.")
    return lines
