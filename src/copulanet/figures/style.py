"""The one style of all figures, and how they are saved."""

import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import matplotlib.rcsetup
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from copulanet.files import PathLike, atomic

WIDTH = 7.1  # Inches: two journal columns.
DPI = 300
# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
COLOUR_MAP = "viridis"
GREY = "#666666"
METHOD_NAMES = {"copula": "Copula", "spearman": "Spearman", "kendall": "Kendall"}
METHOD_SYMBOLS = {"copula": "Copula ρ", "spearman": "Spearman’s ρ", "kendall": "Kendall’s τ"}
METHOD_COLOURS = {"copula": PALETTE[5], "spearman": PALETTE[0], "kendall": PALETTE[2]}
METHOD_LINES = {"copula": "-", "spearman": "--", "kendall": ":"}
TYPE_NAMES = {"C": "continuous", "D": "discrete", "B": "binary"}
# For the user's text, where the settings below are not in force.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

_SETTINGS: dict[str, Any] = {
    # Names are the user's text, in which a dollar sign is not mathematics.
    "text.parse_math": False,
    "font.family": "DejaVu Sans",  # Ships with matplotlib, so every machine draws the same.
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=PALETTE),
    "figure.labelsize": 7,
    "figure.constrained_layout.use": True,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "image.cmap": COLOUR_MAP,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
}
# Without dates and versions, the same figure is the same bytes.
_FORMATS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None, "Creator": None, "Producer": None}},
}


@contextmanager
def journal_style() -> Iterator[None]:
    """Draw in our style whatever the user's matplotlibrc says. Also works as a decorator."""
    with matplotlib.style.context(["default", _SETTINGS]):
        yield


def title(axes: Axes, position: int, text: str) -> None:
    """Title a panel, after its letter."""
    axes.set_title(f"{ascii_uppercase[position % len(ascii_uppercase)]}   {text}")


def mark_empty(axes: Axes, text: str) -> None:
    box = {"facecolor": "white", "edgecolor": "none"}
    axes.text(
        0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY, bbox=box
    )


def count_axis(axes: Axes, largest: float) -> None:
    """Make the y axis logarithmic above 1 and linear below, so that it can show zero."""
    top = 1.5 * max(largest, 1)
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    axes.set_yticks([0, *(10**power for power in range(len(str(int(top)))))])
    axes.minorticks_off()
    axes.yaxis.set_major_formatter(count_formatter())
    axes.set_ylim(0, top)


def sample_size_axis(axes: Axes, sizes: Iterable[int]) -> None:
    ticks = sorted(sizes)
    axes.set_xscale("log")
    axes.set_xticks(ticks, [str(size) for size in ticks])
    axes.minorticks_off()
    axes.set_xlabel("Sample size")


def count_formatter() -> FuncFormatter:
    # The default for a logarithmic axis writes mathtext, which this style does not parse.
    return FuncFormatter(lambda count, _: f"{count:,.0f}")


def shortened(text: str, longest: int = 44) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def stamps(synthetic: bool, adjusted_for: Sequence[str], shows_ranks: bool = False) -> list[str]:
    """What every figure says of its data."""
    lines = ["Synthetic data"] if synthetic else []
    if adjusted_for:
        names = textwrap.shorten(", ".join(adjusted_for), 90, placeholder=" …")
        lines.append(f"{'Copula adjusted' if shows_ranks else 'Adjusted'} for {names}")
        lines += ["Spearman and Kendall are marginal (not adjusted)"] if shows_ranks else []
    return lines


@journal_style()
def save(
    figure: Figure,
    path: PathLike,
    synthetic: bool = False,
    adjusted_for: Sequence[str] = (),
    shows_ranks: bool = False,
) -> None:
    """Write `path` as PDF and as PNG. It may end in either suffix, or have none."""
    path = Path(path)
    stem = path.with_suffix("") if path.suffix[1:] in _FORMATS else path
    if lines := stamps(synthetic, adjusted_for, shows_ranks):
        look: dict[str, Any] = {"color": PALETTE[5], "weight": "bold"}
        look = look if synthetic else {"color": GREY, "size": 7}
        # As the figure's title, the stamp gets room of its own from the layout.
        figure.suptitle("\n".join(lines), x=0.995, ha="right", **look)
    with warnings.catch_warnings(), _bare_fonts():
        # A letter that the font lacks is drawn as a box; the tables have the name in full.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        _fix_layout(figure)
        for suffix, options in _FORMATS.items():
            with atomic(f"{stem}.{suffix}") as scratch:
                figure.savefig(scratch, format=suffix, dpi=DPI, **options)


def _fix_layout(figure: Figure) -> None:
    """Lay out once. With an engine, each `savefig` would do it again, and draw twice."""
    figure.set_dpi(DPI)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    # None stands for the style's engine. `save` restores the style when it returns.
    matplotlib.rcParams["figure.constrained_layout.use"] = False
    figure.set_layout_engine(None)


@contextmanager
def _bare_fonts() -> Iterator[None]:
    """A PDF places its own glyphs, and cutting down a font's rules for that is slow."""
    from fontTools.subset import Options

    dropped, unused = getattr(Options, "_drop_tables_default", []), ["GPOS", "GSUB", "GDEF", "MATH"]
    dropped += unused
    try:
        yield
    finally:
        del dropped[-len(unused) :]
