"""A line a step on the terminal. Snakemake's log file keeps all that it would have shown."""

import argparse
import logging
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.logging import ColorizingTextHandler, get_event, logger
from snakemake_interface_logger_plugins.common import LogEvent

# With these, the user has asked for Snakemake's own output.
AS_SNAKEMAKE = (
    "dryrun",
    "verbose",
    "debug_dag",
    "printshellcmds",
    "show_failed_logs",
    "logger",
    "report",
    "reporter",
)
ROUTINE = re.compile(
    "Assuming unrestricted|host:|Building DAG|Using shell|Select jobs|Provided |Rules claiming"
    "|Conda environments|Singularity containers|Exiting because a job|Removing output files"
    "|Updating checkpoint|Config file .* is extended|WorkflowError:\nAt least one job"
)
WORTH_A_LINE = re.compile(
    "Terminating|Will exit|Trying to restart|Waiting at most|Job .* submitted"
)


def shorten_output(options: argparse.Namespace) -> None:
    """Have the run that follows show a line a step, unless the options ask for something else."""
    if options.quiet is not None or any(getattr(options, name) for name in AS_SNAKEMAKE):
        return
    lines = StepLines()

    def attach(_: logging.LogRecord) -> bool:
        # Snakemake makes its handlers anew as it starts, but keeps the logger's filters.
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler" and isinstance(
                handler, ColorizingTextHandler
            ):
                handler.setFormatter(lines)
                # Or it puts an empty line before each step.
                handler.last_msg_was_job_info = True
        return True

    logger.addFilter(attach)


class StepLines(logging.Formatter):
    """What the terminal shows for each of Snakemake's messages; an empty text shows nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.steps: dict[int, dict[str, Any]] = {}
        self.failed: set[int] = set()
        self.total = 0

    def format(self, record: logging.LogRecord) -> str:
        event, fields, text = get_event(record), vars(record), str(record.msg or "")
        if event == LogEvent.JOB_INFO:
            return self._started(fields)
        if event == LogEvent.JOB_ERROR:
            return self._failed(fields)
        if event == LogEvent.RUN_INFO:
            self.total = fields.get("stats", {}).get("total", self.total)
        elif event == LogEvent.PROGRESS:
            self.total = fields["total"]
        elif event == LogEvent.JOB_FINISHED:
            self.failed.discard(fields["job_id"])
        if ROUTINE.match(text):
            return ""
        if record.levelno >= logging.WARNING:
            return _without_machinery(text)
        if text.startswith("Complete log") and self.failed:
            names = ", ".join(self._name(job) for job in sorted(self.failed))
            return f"Failed: {names}. The same command does what is missing.\n{text}"
        # Before any step, a plain message is the answer, as with --unlock or nothing to be done.
        if event is None and (not self.steps or WORTH_A_LINE.match(text)):
            return text
        return ""

    def _name(self, job: int) -> str:
        step = self.steps[job]
        values = [value for name, value in step["wildcards"].items() if name != "fingerprint"]
        return step["rule_name"] + (f" ({', '.join(values)})" if values else "")

    def _started(self, step: dict[str, Any]) -> str:
        job = step["jobid"]
        self.steps[job] = step
        self.failed.discard(job)
        number = list(self.steps).index(job) + 1
        return f"{time.strftime('%H:%M:%S')} [{number}/{max(number, self.total)}] {self._name(job)}"

    def _failed(self, error: dict[str, Any]) -> str:
        job = error["jobid"]
        # Snakemake repeats each failure at the end.
        if job in self.failed:
            return ""
        step = self.steps.setdefault(job, {**error, "wildcards": {}})
        self.failed.add(job)
        lines = [f"Step {self._name(job)} failed. See {', '.join(error['log']) or 'the log'}"]
        # What a job on another machine said has not reached this terminal.
        if "external_jobid" in error["aux"]:
            lines.append(error["rule_msg"])
            for log in step["log"]:
                with suppress(OSError):
                    said = Path(log).read_text(encoding="utf-8", errors="replace")
                    lines += re.findall(r"^ERROR: .*?(?=^INFO: |\Z)", said, re.M | re.S)
        return "\n".join(line.strip() for line in lines if line)


def _without_machinery(text: str) -> str:
    if heading := re.match(r"WorkflowError( in .*)?:\n", text):
        return "Error: " + re.sub(r'\n  File ".*", line .*', "", text[heading.end() :]).rstrip()
    if "CalledProcessError" not in text:
        return text
    if re.search(r"SIGKILL|exit status 137", text):
        return "Error: a step was killed, most often for lack of memory. Try fewer --cores."
    # A step that ended by itself has said why, and the user knows of a Ctrl-C.
    return "" if re.search(r"exit status (1|130)\.|SIGINT", text) else text
