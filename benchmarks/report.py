"""The rows of the benchmark's table, and their layout as Markdown."""

import os
import platform
from dataclasses import astuple, dataclass
from importlib.metadata import version
from pathlib import Path
from subprocess import CompletedProcess


@dataclass(frozen=True)
class Row:
    name: str
    measured: str
    ratio: str = ""
    target: str = ""
    verdict: str = ""


class UnavailableError(Exception):
    """Something cannot be measured on this machine; the message says why."""

    @classmethod
    def from_process(cls, what: str, result: CompletedProcess[str]) -> "UnavailableError":
        lines = (result.stderr or result.stdout).strip().splitlines() or ["no message"]
        errors = [line for line in lines if "error" in line.lower()]
        return cls(f"{what}: {(errors or lines)[-1][:120]}")


def skipped(name: str, reason: object) -> Row:
    return Row(name, str(reason), verdict="skipped")


def speedup(name: str, measured: str, ratio: float, at_least: float | None = None) -> Row:
    text = f"{ratio:,.2f}×" if ratio < 10 else f"{ratio:,.0f}×"
    if at_least is None:
        return Row(name, measured, text)
    return Row(name, measured, text, f"≥ {at_least:g}×", "met" if ratio >= at_least else "missed")


def growth(name: str, measured: str, ratio: float, at_most: float) -> Row:
    verdict = "met" if ratio <= at_most else "missed"
    return Row(name, measured, f"{ratio:.2f}×", f"≤ {at_most:g}×", verdict)


def deadline(name: str, seconds: float, under: float) -> Row:
    return Row(
        name, duration(seconds), "", f"< {under:g} s", "met" if seconds < under else "missed"
    )


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size * 0.9995:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def per_pair(seconds: float, pairs: int) -> str:
    return f"{duration(seconds)}, {duration(seconds / pairs)} a pair"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    model = models[0] if models else platform.processor() or platform.machine()
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    return f"{model}, {usable_cores()} cores; Python {platform.python_version()}, {packages}"


def format_table(sections: dict[str, list[Row]]) -> str:
    cells = [("section", "what", "measured", "ratio", "target", "verdict")]
    cells += [(name, *astuple(row)) for name, rows in sections.items() for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, tuple("-" * width for width in widths))
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells)
