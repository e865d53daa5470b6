"""Run the named sections and print one table."""

import argparse
import importlib
import sys

from benchmarks.report import describe_machine, format_table

# A section is a module of this package whose `run(repeats)` yields rows.
SECTIONS = {
    "accuracy": "the error on the paper's simulated matrices, beside latentcor's",
    "estimator": "the estimator's speed targets",
    "scaling": "time and memory at ten times the variables and the samples, with missing values",
    "modules": "modules beside WGCNA's, on real data; takes minutes and 5 GB of temporary disk",
    "transcriptome": "a whole transcriptome beside WGCNA; needs 10 GB of disk and 8 GB of memory",
    "single_cells": "sparse counts to a report, adjusted for depth; takes minutes",
    "groups": "two halves of a transcriptome compared, beside their own estimates; takes minutes",
    "cluster": "each job of a result in parts, at two sizes",
    "peers": "latentcor and polycor; installs latentcor into .venv-latentcor on first use",
    "expression": "reading 25 million expression rows; takes minutes and 1 GB of temporary disk",
}
QUICK = ["estimator"]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark",
        description="Measure speed against the targets. Use a quiet machine.",
        epilog="sections:\n" + "\n".join(f"  {name:15}{text}" for name, text in SECTIONS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", help=f"names, or all (default: {' '.join(QUICK)})")
    parser.add_argument("--repeats", type=int, default=5, help="keep the best of this many timings")
    options = parser.parse_args()
    names = list(SECTIONS) if options.sections == ["all"] else options.sections or QUICK
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}, or all")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")

    rows = {}
    for name in names:
        print(f"Measuring {name}", file=sys.stderr)
        rows[name] = list(importlib.import_module(f"benchmarks.{name}").run(options.repeats))
    print(f"{describe_machine()}; best of {options.repeats}\n\n{format_table(rows)}")


if __name__ == "__main__":
    main()
