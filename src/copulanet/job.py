"""Logging and error reporting for one step of the workflow."""

import logging
import re
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

from copulanet.errors import InputError
from copulanet.files import PathLike


@contextmanager
def job(log: PathLike, threads: int = 1) -> Iterator[None]:
    """Log to a file, hold BLAS to the allocation, and end on an error with one message."""
    to_terminal = logging.StreamHandler(sys.stderr)
    to_terminal.setLevel(logging.WARNING)
    to_file = logging.FileHandler(log, mode="w", encoding="utf-8")
    logging.basicConfig(format="%(levelname)s: %(message)s", handlers=[to_file, to_terminal])
    logging.captureWarnings(True)
    logger = logging.getLogger("copulanet")
    logger.setLevel(logging.INFO)
    start = time.monotonic()
    try:
        with threadpool_limits(threads):
            yield
    except KeyboardInterrupt:
        logger.info("Interrupted.")
        raise SystemExit(130) from None
    except InputError as error:
        logger.error("%s", error)
        raise SystemExit(1) from None
    except Exception as error:
        if isinstance(error, OSError):
            logger.error("%s", error)
        elif isinstance(error, MemoryError):
            logger.error("Out of memory. Give the step more, or keep fewer variables.")
        else:
            logger.error("%r is a fault in copulanet; please report it with %s.", error, log)
        # Below the terminal's level: the traceback is for the log alone.
        logger.info("Where it happened:", exc_info=True)
        raise SystemExit(1) from None
    logger.info(
        "Done in %.1f s, with at most %d MB.", time.monotonic() - start, peak_memory() / 1e6
    )


def peak_memory() -> int:
    """This process's, in bytes."""
    status = Path("/proc/self/status")
    # On Linux, getrusage also counts the parent's peak from before the exec.
    if status.exists() and (found := re.search(r"VmHWM:\s+(\d+)", status.read_text())):
        return 1024 * int(found[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
