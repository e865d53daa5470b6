"""What a run assumed and found, in a few lines."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from copulanet.files import read_json
from copulanet.network.fit import Fit
from copulanet.report.advice import adjustment
from copulanet.report.differences import difference_lines
from copulanet.report.meaning import describe_modules, meaning_lines
from copulanet.report.results import cautions


def summarise(fit: Fit, folder: Path, settings: Mapping[str, Any]) -> str:
    dataset = fit.dataset
    edges, modules = read_json(folder / "edges.json"), read_json(folder / "modules.json")
    samples, variables = dataset.values.shape
    sizes = Counter(dataset.variables["layer"])
    dropped = Counter((row["kind"], row["reason"]) for row in dataset.dropped)
    checks = read_json(folder / "checks.json")
    findings, influences = checks["findings"], checks.get("influences", [])
    lines = [
        *(["Synthetic data."] if dataset.synthetic else []),
        *(["Check first (see figures/samples.png):"] if findings else []),
        *(f"- {finding}" for finding in findings),
        *influences,
        *([""] if findings or influences else []),
        *dataset.notes,
        *(
            f"Left out {count:,} × {kind}: {reason}."
            for (kind, reason), count in dropped.most_common(8)
        ),
        *(["tables/dropped.tsv lists all that was left out."] if dropped else []),
        "",
        f"{samples:,} samples and {variables:,} variables "
        f"({', '.join(f'{layer} {size:,}' for layer, size in sizes.items())}).",
        adjustment(dataset.adjusted_for),
        f"{edges['edges']:,} of {variables * (variables - 1) // 2:,} pairs are edges "
        f"(q ≤ {edges['max_q']:g} and |rho| ≥ {edges['min_abs_rho']:g}).",
        f"Modules: {modules['modules']:,}. {modules['note']}".strip(),
        *meaning_lines(folder, describe_modules(folder, fit.variables)),
        *(difference_lines(folder) if settings["groups"] else []),
        *([f"Warnings: {len(dataset.warnings)}; see the report."] if dataset.warnings else []),
        *cautions(folder, settings),
    ]
    return "\n".join(lines).strip() + "\n"
