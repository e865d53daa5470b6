"""The checks' findings and the adjustment, in plain words."""

import json
import shlex
from collections.abc import Sequence
from typing import Any

from copulanet.network.drivers import TOTALS, Checks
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
    """A `layer`, a `column` that drives it, whether that is its own `total`, and the `reason`."""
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
            found.append({"layer": layer, "column": name, "total": total, "reason": f"{reason}."})
    return found


def advice(checks: Checks) -> list[str]:
    """A sentence or two for each finding; none if all is well."""
    found = causes(checks)
    lines = [cause["reason"] for cause in found]
    if names := list(dict.fromkeys(cause["column"] for cause in found)):
        flags = " ".join(
            f"--adjust-for{'=' if name.startswith('-') else ' '}{shlex.quote(name)}"
            for name in names
        )
        lines.append(
            "Variables that follow a common cause are linked by it alone. To take "
            f"{'that' if len(names) == 1 else 'these'} out, add {flags} "
            f"(config key adjust_for: {json.dumps(names, ensure_ascii=False)})."
            + ("" if all(cause["total"] for cause in found) else f" {BIOLOGY}")
        )
    outliers = checks.samples[checks.samples["outlier"]].sort_values("distance", ascending=False)
    for layer, own in outliers.groupby("layer", sort=False):
        lines.append(
            f"The layer {layer} has {counted(len(own), 'outlier')}: "
            f"{listed(list(own['sample']), 5)}. Check their quality, and remove any failed sample "
            "from the input; tables/sample_checks.tsv has the distances."
        )
    return lines
