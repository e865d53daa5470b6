"""Every compile option, and where compiled code is cached."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

# Kernels never allocate, so they can do without reference counts (`_nrt`), which cost more than
# a small pair does.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile, at first use, a function that only other compiled functions call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A kernel that is merged into its callers, so that its lanes stay in registers."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def entry(function: Callable[..., Any]) -> Any:
    """Compile, at first use, a function that Python threads call, and cache it on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    folder = cache_folder()
    if folder is not None:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = previous
    return compiled


@cache
def cache_folder() -> Path | None:
    """A writable folder for this source, toolchain and CPU alone, or None.

    Numba notices changes only in an entry's own file, and jobs on different CPUs that share a
    folder can overwrite each other's code. With a folder each, racing jobs write the same code.
    """
    root = os.environ.get("COPULANET_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    try:
        base = root or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "copulanet")
        folder = Path(base, _fingerprint())
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


def _fingerprint() -> str:
    target = (
        sys.version,
        numba.__version__,
        numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        numba.config.CPU_FEATURES or numba.core.codegen.get_host_cpu_features(),
    )
    digest = hashlib.sha256(repr(target).encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
