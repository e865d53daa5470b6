"""How results show themselves: in one line at a prompt, and with a table in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

import pandas as pd

MOST_ROWS, MOST_REMARKS = 12, 8


class Outline(NamedTuple):
    """`origin` is a dataset's; tables made from it carry it in their `attrs`."""

    headline: str
    origin: Mapping[Any, Any]
    remarks: Sequence[str]
    table: pd.DataFrame


class Displayed:
    """A result that describes itself in `_outline`."""

    def _outline(self) -> Outline:
        raise NotImplementedError

    def __repr__(self) -> str:
        outline = self._outline()
        synthetic = "; synthetic data" if outline.origin.get("synthetic") else ""
        return f"<{type(self).__name__}: {outline.headline}{synthetic}>"

    def _repr_html_(self) -> str:
        headline, origin, remarks, table = self._outline()
        lines = ["Synthetic data."] if origin.get("synthetic") else []
        if origin.get("adjusted_for"):
            lines.append(f"Adjusted for {', '.join(origin['adjusted_for'])}.")
        remarks = [own for own in remarks if own]
        lines += remarks[:MOST_REMARKS]
        if len(remarks) > MOST_REMARKS:
            lines.append(f"And {len(remarks) - MOST_REMARKS:,} more remarks.")
        parts = [f"<p><b>{type(self).__name__}</b>: {escape(headline)}</p>"]
        parts += [f"<p>{escape(line)}</p>" for line in lines]
        if len(table):
            shown = table.head(MOST_ROWS)
            parts.append(shown.to_html(index=False, border=0, float_format="{:.3g}".format))
        if len(table) > MOST_ROWS:
            parts.append(f"<p>The first {MOST_ROWS} of {len(table):,} rows.</p>")
        # The classes keep a notebook from reading dollar signs in names as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
