"""A published statement beside our value, with a verdict that follows from the two."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from copulanet.errors import InputError
from copulanet.files import PathLike, read_table, write_table

COLUMNS = ["claim", "published", "computed", "tolerance", "verdict", "note"]

Value = float | bool | str


@dataclass(frozen=True)
class Claim:
    """Numbers agree within the absolute `tolerance`; text and truth values must be equal.

    `computed` is None or NaN for a claim that could not be checked. `note` is always shown;
    `if_differs`, the likely cause of a difference, only when there is one.
    """

    claim: str
    published: Value
    computed: Value | None
    tolerance: float = 0
    note: str = ""
    if_differs: str = ""

    @property
    def verdict(self) -> str:
        published, computed = self.published, self.computed
        if computed is None or pd.isna(computed):
            return "not checked"
        if isinstance(published, str | bool) or isinstance(computed, str):
            return "agrees" if published == computed else "differs"
        gap = abs(computed - published)
        # 0.33 - 0.32 is a hair above 0.01 in binary.
        return "agrees" if gap <= self.tolerance or math.isclose(gap, self.tolerance) else "differs"

    def row(self) -> list[str | None]:
        cause = self.if_differs if self.verdict == "differs" else ""
        values = [_text(value) for value in (self.published, self.computed, self.tolerance)]
        return [self.claim, *values, self.verdict, f"{self.note} {cause}".strip()]


def _text(value: Value | None) -> str | None:
    if value is None or pd.isna(value):
        return None
    if isinstance(value, str):
        return value
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    return str(int(value)) if float(value).is_integer() else f"{value:.4g}"


def write_claims(claims: Iterable[Claim], path: PathLike) -> None:
    write_table(pd.DataFrame([claim.row() for claim in claims], columns=COLUMNS), path)


def join_claims(paths: Iterable[PathLike], destination: PathLike) -> None:
    """Put the rows of several files from `write_claims` into one."""
    rows = []
    for path in paths:
        try:
            table = read_table(path, dtype=str)
        except (pd.errors.EmptyDataError, pd.errors.ParserError):
            table = pd.DataFrame()
        if list(table.columns) != COLUMNS:
            raise InputError(
                f"{path} is not a table with the columns {', '.join(COLUMNS)}. "
                f"Delete it and run again."
            )
        rows += table.to_numpy().tolist()
    write_table(pd.DataFrame(rows, columns=COLUMNS), destination)
