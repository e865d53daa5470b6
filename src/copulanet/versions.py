"""The versions that results record."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path

__version__ = "0.1.0"


def software_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "numba", "h5py")}
    return {"copulanet": __version__, "python": platform.python_version(), **libraries}


def method_digest() -> str:
    """Changes with the code that computes a tile, so that two versions' tiles never mix."""
    package = Path(__file__).parent
    digest = hashlib.sha256(__version__.encode())
    for source in *sorted(package.glob("estimator/**/*.py")), package / "store/tiles.py":
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
