"""The network as GraphML, for Cytoscape.

Written here because igraph numbers the nodes, and networkx takes many seconds on a large network.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import pandas as pd

from copulanet.files import atomic

_ROWS_AT_ONCE = 20_000
# A parser would turn these white spaces into others.
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_graphml(
    variables: pd.DataFrame,
    edges: pd.DataFrame,
    synthetic: bool,
    path: Path,
    adjusted_for: Sequence[str] = (),
) -> None:
    """Every variable is a node, whose id and `name` are the variable's id."""
    ids = variables.index
    nodes = variables.rename(columns={"name": "label"}).assign(name=ids.astype(str))
    node_ids = pd.Series(_distinct(ids), index=ids, dtype=object)
    ends = {end: node_ids.loc[edges[end]] for end in ("source", "target")}
    edges = edges.drop(columns=list(ends))
    covariates = json.dumps(list(adjusted_for), ensure_ascii=False)
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
            '<key id="g_name" for="graph" attr.name="name" attr.type="string"/>\n'
            '<key id="g_adjusted_for" for="graph" attr.name="adjusted_for" attr.type="string"/>\n'
        )
        file.writelines([*_keys("node", nodes), *_keys("edge", edges)])
        file.write(
            '<graph id="G" edgedefault="undirected">\n'
            f'<data key="g_name">{"Synthetic data" if synthetic else "copulanet"}</data>\n'
            f'<data key="g_adjusted_for">{_xml(covariates)}</data>\n'
        )
        file.writelines(_elements("node", {"id": node_ids}, nodes))
        file.writelines(_elements("edge", ends, edges))
        file.write("</graph>\n</graphml>\n")


def _xml(text: object) -> str:
    """Characters that XML cannot hold in any form are spelt out, as in \\u0001."""
    return escape(_NOT_IN_XML.sub(lambda bad: f"\\u{ord(bad[0]):04x}", str(text)), _ENTITIES)


def _distinct(ids: Iterable[object]) -> list[str]:
    """Spelling a character out must not merge two nodes."""
    written: dict[str, None] = {}
    for text in map(_xml, ids):
        while text in written:
            text += "_"
        written[text] = None
    return list(written)


def _type(column: pd.Series) -> str:
    if pd.api.types.is_bool_dtype(column):
        return "boolean"
    return "double" if pd.api.types.is_numeric_dtype(column) else "string"


def _key(element: str, name: object) -> str:
    return f"{'v' if element == 'node' else 'e'}_{_xml(name)}"


def _keys(element: str, table: pd.DataFrame) -> Iterator[str]:
    for name, column in table.items():
        yield (
            f'<key id="{_key(element, name)}" for="{element}" attr.name="{_xml(name)}" '
            f'attr.type="{_type(column)}"/>\n'
        )


def _cells(column: pd.Series) -> Any:
    """An Arrow array of text, which is null for a missing number or truth value."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if _type(column) == "string":
        codes, texts = pd.factorize(column.astype(object).where(column.notna(), ""))
        return pa.array(map(_xml, texts), pa.string()).take(codes)
    if _type(column) == "boolean":
        return pa.array(column).cast(pa.string())
    values = column.astype(float)
    # igraph refuses a whole file for one subnormal number, such as a p-value of 1e-320.
    values = values.mask(values.abs() < sys.float_info.min, 0.0)
    numbers = pa.array(values, from_pandas=True).cast(pa.string())
    # The one spelling that Java, and so Cytoscape, reads.
    return pc.replace_substring(numbers, "inf", "Infinity")


def _elements(element: str, ids: dict[str, pd.Series], table: pd.DataFrame) -> Iterator[str]:
    import pyarrow as pa
    import pyarrow.compute as pc

    join = pc.binary_join_element_wise
    for start in range(0, len(table), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        pieces: list[Any] = [f"<{element}"]
        for name, values in ids.items():
            pieces += [f' {name}="', pa.array(values.iloc[rows], pa.string()), '"']
        pieces.append(">")
        for name, column in table.iloc[rows].items():
            data = join(f'<data key="{_key(element, name)}">', _cells(column), "</data>", "")
            pieces.append(data.fill_null(""))
        lines = join(*pieces, f"</{element}>\n", "")
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_py()
