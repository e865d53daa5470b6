"""The steps from an estimate to its files, shared by the workflow and the command line."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from copulanet.estimator.edges import EdgeRule, count_discoveries
from copulanet.estimator.fit import Fit
from copulanet.figures.style import save
from copulanet.figures.support import draw_support
from copulanet.files import write_table
from copulanet.network.edge_files import write_edges
from copulanet.network.support import support_table


def write_evidence(
    fit: Fit, settings: Mapping[str, Any], thresholds: Sequence[float], folder: Path
) -> None:
    """Every output that rests on the q-values. `settings` is the config's `edges` section."""
    rule = EdgeRule(settings["max_q"], settings["min_abs_rho"], settings["pooled"])
    discoveries = count_discoveries(fit, rule.pooled)
    write_table(fit.variables, folder / "variables.tsv", index=True)
    dropped = pd.DataFrame(fit.dataset.dropped, columns=["kind", "id", "reason"])
    write_table(dropped, folder / "tables/dropped.tsv")
    write_edges(fit, rule, discoveries, settings["max_rows"], folder)
    support = support_table(fit, discoveries, thresholds, settings["max_q"])
    write_table(support, folder / "tables/support.tsv")
    save(draw_support(support), folder / "figures/support", fit.dataset.synthetic)
