"""The tables of tools that write several measures for each sample."""

import re
from typing import NamedTuple

from copulanet.read.formats.labels import key


class Tool(NamedTuple):
    """A table is the tool's if it has all of `columns`, whose first holds the ids, and one of
    `measures`. These are patterns that capture the sample's name, the best first."""

    name: str
    columns: tuple[str, ...]
    measures: tuple[str, ...]
    zero_is_missing: bool = False


_MAXQUANT = (
    r"LFQ[ .]intensity[ .](.+)",
    r"Reporter[ .]intensity[ .]corrected[ .](\d+[ .].+)",
    r"Reporter[ .]intensity[ .]corrected[ .](\d+)",
    r"Intensity[ .](?![LMH]$)(.+)",
    r"iBAQ[ .](?!peptides$)(.+)",
)
_FRAGPIPE = (
    r"(.+?)(?<! Unique)(?<! Total) MaxLFQ Intensity",
    r"(.+?)(?<! Unique)(?<! Total)(?<! MaxLFQ) Intensity",
)
_SPECTRONAUT = (r"(?:\[\d+\] )?(.+)\.PG\.Quantity",)
_TOOLS = (
    Tool("MaxQuant", ("majorityproteinids", "proteinids"), _MAXQUANT, True),
    # Tables cut from MaxQuant's may have been transformed since.
    Tool("MaxQuant", ("majorityproteinids",), _MAXQUANT),
    Tool("MaxQuant", ("proteinids",), _MAXQUANT),
    Tool("FragPipe", ("proteinid", "protein", "proteinprobability"), _FRAGPIPE, True),
    Tool("Spectronaut", ("pgproteingroups",), _SPECTRONAUT),
    Tool("Spectronaut", ("pgproteinaccessions",), _SPECTRONAUT),
)
# A plus in one of these columns marks a row that is no protein of the sample, as do these ids.
FLAGS = ("reverse", "potentialcontaminant", "contaminant", "onlyidentifiedbysite")
DECOYS = ("CON__", "REV__", "contam_", "rev_")


def find_tool(names: list[str]) -> Tool | None:
    keys = set(map(key, names))
    return next((own for own in _TOOLS if keys >= {*own.columns} and measured(own, names)), None)


def measured(tool: Tool, names: list[str]) -> dict[int, str]:
    """The positions of the best measure among `names`, with their samples."""
    for measure in tool.measures:
        matches = (re.fullmatch(measure, name) for name in names)
        if found := {at: match[1] for at, match in enumerate(matches) if match}:
            return found
    return {}
