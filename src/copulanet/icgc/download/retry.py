"""How patient a download is: time limits, and retries with back-off."""

import logging
from collections.abc import Callable
from typing import TypeVar

import tenacity

logger = logging.getLogger(__name__)

ATTEMPTS = 5
# A server that was never reached usually means no network, which the user should hear soon.
ATTEMPTS_IF_UNREACHABLE = 2
FIRST_PAUSE_SECONDS = 1.0
CONNECT_SECONDS = 5.0
READ_SECONDS = 60.0
# The workflow waits for a probe before it starts any job.
PROBE_SECONDS = 4.0
PROBE_ATTEMPTS = 2
CHUNK_BYTES = 1 << 20
BUSY_STATUSES = (408, 429)
DEMO_HINT = "`scripts/run demo` works with no network."

Result = TypeVar("Result")


class Failed(Exception):
    """One attempt failed; `attempts` is how many such a failure deserves in all."""

    def __init__(self, reason: str, attempts: int = ATTEMPTS) -> None:
        super().__init__(reason)
        self.attempts = attempts


class Unreachable(Failed):
    """No connection was made."""

    def __init__(self, reason: str = "the server cannot be reached") -> None:
        super().__init__(reason, ATTEMPTS_IF_UNREACHABLE)


class Refused(Failed):
    """The server answered with an error, which is worth retrying only if it may pass."""

    def __init__(self, status: int, code: str = "") -> None:
        passing = status >= 500 or status in BUSY_STATUSES
        detail = f" ({code})" if code and not code.isdigit() else ""
        super().__init__(f"the server answered HTTP {status}{detail}", ATTEMPTS if passing else 1)


def persist(attempt: Callable[[], Result], probe: bool = False) -> Result:
    """Call `attempt` until it succeeds or has had the attempts that its failure deserves."""

    def out_of_attempts(state: tenacity.RetryCallState) -> bool:
        error = state.outcome.exception() if state.outcome else None
        if not isinstance(error, Failed):
            return True
        if probe and (isinstance(error, Unreachable) or state.attempt_number >= PROBE_ATTEMPTS):
            return True
        return state.attempt_number >= error.attempts

    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(Failed),
        stop=out_of_attempts,
        # The jitter keeps parallel transfers from returning to a busy server all at once.
        wait=tenacity.wait_exponential(FIRST_PAUSE_SECONDS)
        + tenacity.wait_random(0, FIRST_PAUSE_SECONDS / 2),
        before_sleep=tenacity.before_sleep_log(logger, logging.INFO),
        reraise=True,
    )
    return retrying(attempt)
