"""Draw in a second process while this one computes, since matplotlib holds the interpreter's lock.

It is a plain subprocess: `multiprocessing` would fork our threads, or run the user's script again.
It only saves time. If it fails or warns, its steps run again here, where the user is told as usual.
"""

import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from threadpoolctl import threadpool_limits

from copulanet.analysis.steps import Step
from copulanet.network.fit import load


class Aside:
    """Loads its libraries from the moment it is made, then takes one list of steps."""

    def __init__(self) -> None:
        self._process = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable or "", "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._process:
            self._process.kill()
            self._process.__exit__(None, None, None)

    def start(
        self,
        steps: Sequence[Step],
        folder: Path,
        settings: Mapping[str, Any],
        then: Callable[[], Any],
    ) -> None:
        """`then` is called, from another thread, when the process has ended."""
        self._folder = folder
        if self._process and self._process.stdin:
            with suppress(OSError), self._process.stdin as pipe:
                pickle.dump((folder, [(step, step.own_settings(settings)) for step in steps]), pipe)

        def watch() -> None:
            if self._process:
                self._process.wait()
            then()

        threading.Thread(target=watch, daemon=True).start()

    def succeeded(self) -> bool:
        """Waits for the steps."""
        if self._process and self._process.wait() == 0:
            return True
        for unfinished in self._folder.rglob(".*.partial.*"):
            unfinished.unlink()
        return False


def _serve() -> int:
    import copulanet.figures.gallery  # noqa: F401

    folder, steps = pickle.load(sys.stdin.buffer)
    fit = load(folder, 1)
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        for step, settings in steps:
            step.run(fit, folder, settings)
    return 1 if caught else 0


if __name__ == "__main__":
    raise SystemExit(_serve())
