"""What the choices of preparation mean for the download. The Snakefile imports this."""

from collections.abc import Mapping
from typing import Any


def only_cohort_expression(choices: Mapping[str, Any]) -> bool:
    """Whether the expression of donors who lack another layer goes unused."""
    return bool(choices["donors"] == "common" and choices["size_factors_from"] == "cohort")
