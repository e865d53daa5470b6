"""Every compile option, and where compiled code is cached."""

import fcntl
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

# Kernels never allocate, so they can do without reference counts (`_nrt`), which cost more than
# a small pair does.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
_settings: Any = numba.config


class _CompactLower(Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        if "alwaysinline" not in self.function.attributes:
            self.function.attributes.add("noinline")


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(NativeLowering):
    _name = "copulanet_compact_lowering"
    lowering_class = _CompactLower


class _CompactCompiler(CompilerBase):
    """Keeps LLVM from copying and unrolling code that is already vectorised by hand.

    Numba optimises a callee again within every caller, so each copy is paid for many times over.
    """

    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_CompactLowering if step is NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile, at first use, a function that only other compiled functions call."""
    return numba.njit(pipeline_class=_CompactCompiler, **_INNER_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A kernel that is merged into its callers, so that its lanes stay in registers."""
    return numba.njit(forceinline=True, **_INNER_OPTIONS)(function)


def entry(function: Callable[..., Any]) -> Any:
    """Compile, at first use, a function that Python threads call, and cache it on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    folder = cache_folder()
    if folder is not None:
        previous, _settings.CACHE_DIR = _settings.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            _settings.CACHE_DIR = previous
        compiled.compile = partial(_compile_once, compiled.compile, folder, function.__name__)
    return compiled


def _compile_once(compile_: Callable[[Any], Any], folder: Path, name: str, signature: Any) -> Any:
    """Let jobs that start together wait for one compilation, and survive a broken cache."""
    with ExitStack() as stack:
        # Some shared file systems cannot lock; then each job compiles, which is only slower.
        with suppress(OSError):
            fcntl.flock(stack.enter_context((folder / f"{name}.lock").open("a")), fcntl.LOCK_EX)
        try:
            return compile_(signature)
        except (OSError, EOFError, pickle.UnpicklingError):
            for stale in folder.glob(f"*/*.{name}-*.nb[ic]"):
                stale.unlink(missing_ok=True)
            return compile_(signature)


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
        _settings.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        _settings.CPU_FEATURES or numba.core.codegen.get_host_cpu_features(),
    )
    digest = hashlib.sha256(repr(target).encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
