"""The scripts, styles and pictures that the page carries inside itself."""

import base64
import hashlib
import re
from collections.abc import Collection, Iterable
from importlib.util import find_spec
from pathlib import Path

from markupsafe import Markup

from copulanet.errors import InputError

PAGE = Path(__file__).parent / "page"
# In the order in which they need each other.
SCRIPTS = ("data", "table", "graph", "pair", "modules", "explorer", "between", "start")
FIGURES = (
    "samples",
    "module_traits",
    "differences",
    "support",
    "copula_vs_spearman",
    "copula_vs_kendall",
    "histograms",
    "links_by_threshold",
)
MOST_FIGURE_BYTES = 2_000_000


def _vis_network() -> str:
    """The newest copy in pyvis, found without importing it: that would load IPython."""
    spec = find_spec("pyvis")
    folders = (spec and spec.submodule_search_locations) or []
    copies = [path for own in folders for path in Path(own).glob("lib/vis-*/vis-network.min.js")]
    if not copies:
        raise InputError("report.html needs vis-network from pyvis. Run: pip install pyvis==0.3.2")
    newest = max(copies, key=lambda path: [int(n) for n in re.findall(r"\d+", path.parent.name)])
    # Developer tools would ask for the source map.
    return re.sub(r"//# sourceMappingURL=.*", "", newest.read_text(encoding="utf-8"))


def scripts() -> list[Markup]:
    ours = [(PAGE / f"{name}.js").read_text(encoding="utf-8") for name in SCRIPTS]
    return [Markup(text) for text in (_vis_network(), *ours)]


def styles() -> Markup:
    return Markup("".join(path.read_text(encoding="utf-8") for path in sorted(PAGE.glob("*.css"))))


def security_policy(allowed: Iterable[str]) -> str:
    """No request, and no script but these. vis-network adds styles of its own as it starts."""
    hashes = (as_base64(hashlib.sha256(script.encode()).digest()) for script in allowed)
    sources = " ".join(f"'sha256-{digest}'" for digest in hashes)
    return (
        f"default-src 'none'; script-src {sources}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def figures(folder: Path, left_out: Collection[str]) -> dict[str, str]:
    """Data addresses by name, for the figures that there is room for."""
    room, addresses = MOST_FIGURE_BYTES, {}
    for name in (own for own in FIGURES if own not in left_out):
        picture = (folder / "figures" / f"{name}.png").read_bytes()
        if len(picture) <= room:
            room -= len(picture)
            addresses[name] = f"data:image/png;base64,{as_base64(picture)}"
    return addresses


def as_base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
