"""The checks' findings and the adjustment, in plain words."""

import json
import shlex
from collections.abc import Sequence
from typing import Any

import pandas as pd

from copulanet.network.drivers import TECHNICAL, TOTALS, Checks
from copulanet.report.wording import counted, listed

BIOLOGY = (
    "Adjust for what is technical, such as a batch. A biological column may be the very signal "
    "that you want to keep."
)


def adjustment(adjusted_for: Sequence[str]) -> str:
    if not adjusted_for:
        return "Not adjusted for any covariate."
    return (
        f"Adjusted for {listed(adjusted_for, 20)}. rho, its interval, p and q are conditional on "
        "that; Spearman and Kendall are marginal."
    )


def causes(checks: Checks) -> list[dict[str, Any]]:
    """A `layer`, a `column` that drives it, and the `reason`; whether that column is the layer's
    own `total`, and whether it is `technical`: a total, or named like a batch."""
    table, found = checks.drivers, []
    for layer, drivers in table[table["drives"]].groupby("layer", sort=False):
        for rank, row in enumerate(drivers.to_dict("records")):
            name = row["column"]
            reason = (
                f"{name} explains {row['added_share']:.0%} of the "
                f"{'remaining ' if rank else ''}variance of the layer {layer}"
            )
            related = table["column"][(table["layer"] == layer) & (table["goes_with"] == name)]
            if len(related):
                reason += f", and overlaps with {listed(list(related), 3)}"
            total = name in [f"{layer}:{kind}" for kind in TOTALS]
            kind = {"total": total, "technical": total or bool(TECHNICAL.search(name))}
            found.append({"layer": layer, "column": name, "reason": f"{reason}.", **kind})
    return found


def proposed(checks: Checks, technical: bool = True) -> list[str]:
    found = (cause["column"] for cause in causes(checks) if cause["technical"] == technical)
    return list(dict.fromkeys(found))


def _flag(name: str) -> str:
    return f"--adjust-for{'=' if name.startswith('-') else ' '}{shlex.quote(name)}"


def _cost(names: list[str], sheet: pd.DataFrame | None) -> str:
    if sheet is None or not (gaps := sheet[names].isna().sum()).any():
        return ""
    each = ", ".join(f"{count:,} for {name}" for name, count in gaps[gaps > 0].items())
    return f" Adjusting leaves out the samples with no value: of {len(sheet):,}, {each}."


def influences(checks: Checks, sheet: pd.DataFrame | None = None) -> list[str]:
    """The drivers that may well be the biology: worth knowing, and no fault."""
    lines = [cause["reason"] for cause in causes(checks) if not cause["technical"]]
    if names := proposed(checks, technical=False):
        lines.append(
            "If that is biology, it is probably the signal that you want: keep it. Only if it is "
            f"technical or a nuisance, name it as in {_flag(names[0])}.{_cost(names, sheet)}"
        )
    return lines


def advice(checks: Checks, sheet: pd.DataFrame | None = None) -> list[str]:
    """A sentence or two for each technical driver and for outliers; none if all is well."""
    lines = [cause["reason"] for cause in causes(checks) if cause["technical"]]
    if names := proposed(checks):
        lines.append(
            "Variables that follow a common cause are linked by it alone. To take "
            f"{'that' if len(names) == 1 else 'these'} out, add {' '.join(map(_flag, names))} "
            f"(config key adjust_for: {json.dumps(names, ensure_ascii=False)})."
            + _cost(names, sheet)
        )
    outliers = checks.samples[checks.samples["outlier"]].sort_values("distance", ascending=False)
    for layer, own in outliers.groupby("layer", sort=False):
        lines.append(
            f"The layer {layer} has {counted(len(own), 'outlier')}: "
            f"{listed(list(own['sample']), 5)}. Check their quality, and remove any failed sample "
            "from the input; tables/sample_checks.tsv has the distances."
        )
    return lines
