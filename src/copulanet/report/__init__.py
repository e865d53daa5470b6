"""report.html: a dataset's results as one page that opens with no network."""

from copulanet.report.assemble import write_report

__all__ = ["write_report"]
