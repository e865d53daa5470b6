"""The versions that results record."""

import platform
from importlib.metadata import version

__version__ = "0.1.0"


def software_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "numba", "h5py")}
    return {"copulanet": __version__, "python": platform.python_version(), **libraries}
