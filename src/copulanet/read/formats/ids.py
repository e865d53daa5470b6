"""Which column holds the ids, and which only describe them."""

import re
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import takewhile

from copulanet.errors import InputError
from copulanet.read.formats.cells import is_number, is_value
from copulanet.read.formats.labels import key
from copulanet.read.formats.reading import Reading, quoted, some
from copulanet.read.formats.tools import FLAGS, Tool, find_tool, measured
from copulanet.read.sheet import Axis, option

_SUFFIX = "(?:ids?|names?|symbols?|barcode|identifier|number|no|code|ref|accession)"
_SAMPLE = "(?:sample|patient|donor|subject|case|participant|specimen|individual|cell|cellline)s?"
_FEATURE = (
    "(?:gene|feature|probe|probeset|protein|transcript|mirna|metabolite|peak|otu|hugo|hgnc|"
    "entrez|entrezgene|ensembl|ensemblgene|externalgene|compositeelement|symbol)s?"
)
_FEATURE_ID = re.compile(f"{_FEATURE}{_SUFFIX}?")
_SAMPLE_ID = re.compile(f"{_SAMPLE}{_SUFFIX}?")
_OTHER_ID = re.compile(f"(?:row)?{_SUFFIX}|index|variable|idref|unnamed0|iid|eid")
_ID_ENDING = re.compile(r"(?:[\W_](?i:id|name|barcode)|[a-z]I[Dd])$")
_ANNOTATION = re.compile(
    "(?:gene|hugo|hgnc|entrez|entrezgene|ensembl|ensemblgene|externalgene|transcript|locus)"
    "(?:ids?|names?|symbols?)|entrez|entrezgene|(?:gene|transcript)(?:bio)?type|biotype|cytoband|"
    "genedescription|genelength"
)
# A table of samples may have these too, so they count only beside gene ids.
_MAYBE_ANNOTATION = re.compile(
    "description|name|gene|symbol|chr|chrom|chromosome|seqnames?|start|end|stop|strand|length|"
    "width|effectivelength"
)
_ENSEMBL = re.compile(r"ENS[A-Z]*[GT]\d{6}")
_FRACTION = re.compile(r"[+-]?\d*[.,]\d+(?:[eE][+-]?\d+)?")
_COUNT = re.compile(r"-?(?:0|[1-9]\d*)")


@dataclass
class Roles:
    """Positions of columns. `spare` gives an id to a row that has none.

    In a `tool`'s table, `samples` names the columns of values, and `flags` mark rows to leave out.
    """

    ids: int
    dropped: set[int] = field(default_factory=set)
    spare: int | None = None
    samples_in: Axis | None = None
    evidence: str = ""
    tool: Tool | None = None
    samples: dict[int, str] = field(default_factory=dict)
    flags: list[int] = field(default_factory=list)

    @property
    def missing(self) -> list[float]:
        return [0] if self.tool and self.tool.zero_is_missing else []


def names_ids(name: str) -> bool:
    """Whether a column of this name would hold ids."""
    patterns = (_FEATURE_ID, _SAMPLE_ID, _OTHER_ID)
    return any(pattern.fullmatch(key(name)) for pattern in patterns) or bool(
        _ID_ENDING.search(name)
    )


def assign_roles(
    reading: Reading, names: list[str], rows: list[list[str]], first: int, described: bool = False
) -> Roles:
    """Decide from the header and the first rows. The ids are in `first` unless shown otherwise.

    `described` says that the header has cBioPortal's four `#` lines above it.
    """
    if tool := find_tool(names):
        return _tool_roles(reading, names, tool)
    clinical = [names.index(name) for name in ("SAMPLE_ID", "PATIENT_ID") if name in names]
    if not described and len(clinical) < 2:
        clinical = []
    numbered = _is_row_number(names, rows, first)
    if reading.options.id_column is not None:
        roles = Roles(find_column(reading, names))
    else:
        roles = Roles(clinical[0] if clinical else first + numbered)
        if not (clinical or numbered):
            _refuse_misplaced_ids(reading, names, rows, first)
    if numbered and roles.ids != first:
        roles.dropped.add(first)
        reading.notes.append(
            f"The first column only numbers the rows; the ids are in {quoted(names[roles.ids])}."
        )
    if clinical:
        roles.dropped.update(set(clinical) - {roles.ids})
        roles.samples_in = "rows"
        roles.evidence = f"it is a cBioPortal clinical file, with ids in {names[roles.ids]}"
    elif found := _annotations(names, rows, roles.ids):
        drop_annotations(reading, roles, names, found)
    choose_columns(reading, roles, names)
    return roles


def _tool_roles(reading: Reading, names: list[str], tool: Tool) -> Roles:
    keys = [key(name) for name in names]
    given = reading.options.id_column is not None
    roles = Roles(find_column(reading, names) if given else keys.index(tool.columns[0]), tool=tool)
    roles.samples_in, roles.evidence = "columns", f"it is a table of {tool.name}"
    roles.flags = [at for at, own in enumerate(keys) if own in FLAGS]
    if given and keys[roles.ids] != tool.columns[0]:
        roles.spare = keys.index(tool.columns[0])
    roles.dropped = set(range(len(names))) - {roles.ids, *measured(tool, names)}
    choose_columns(reading, roles, names)
    kept = [at for at in range(len(names)) if at != roles.ids and at not in roles.dropped]
    samples = measured(tool, [names[at] for at in kept])
    if len(samples) == len(kept):
        roles.samples = {kept[at]: sample for at, sample in samples.items()}
    reading.notes.append(
        f"Of {tool.name}'s columns, read {some([names[at] for at in kept], 2)}, and left out "
        f"{len(roles.dropped):,}. Choose others with {option('keep_columns')}."
    )
    return roles


def choose_columns(reading: Reading, roles: Roles, names: list[str]) -> None:
    """Apply the user's choice, which overrides what was worked out."""
    others = set(range(len(names))) - {roles.ids}
    unwanted = _matching(reading, names, "drop_columns")
    if reading.options.keep_columns:
        roles.dropped = set()
        unwanted |= others - _matching(reading, names, "keep_columns")
    if asked := [names[at] for at in sorted(unwanted & others) if names[at]]:
        reading.notes.append(f"Columns left out as asked: {some(asked)}.")
    roles.dropped |= unwanted & others
    if unwanted and others <= roles.dropped:
        raise InputError(
            f"{reading.path} has no column of values left. Loosen {option('keep_columns')} or "
            f"{option('drop_columns')}; its columns are {some(names, 20)}."
        )


def _matching(reading: Reading, names: list[str], setting: str) -> set[int]:
    found: set[int] = set()
    for pattern in getattr(reading.options, setting):
        # Brackets are common in headers, so only * and ? are special.
        plain = pattern.replace("[", "[[]")
        own = {at for at, name in enumerate(names) if fnmatchcase(name, plain)}
        if not own:
            raise InputError(
                f"{reading.path} has no column like {pattern!r}. Give {option(setting)} names, or "
                f"patterns with * and ?, from among {some(names, 20)}."
            )
        found |= own
    return found


def drop_annotations(reading: Reading, roles: Roles, names: list[str], found: list[int]) -> None:
    listed = some([names[position] for position in found])
    roles.dropped.update(found)
    roles.spare = next((at for at in found if _FEATURE_ID.fullmatch(key(names[at]))), None)
    roles.samples_in, roles.evidence = "columns", f"its rows have gene annotations ({listed})"
    if not reading.options.keep_columns:
        reading.notes.append(f"Annotation columns were left out: {listed}.")


def find_column(reading: Reading, names: list[str]) -> int:
    wanted = str(reading.options.id_column).strip()
    found = [at for at, name in enumerate(names) if name == wanted] or [
        at for at, name in enumerate(names) if name.casefold() == wanted.casefold()
    ]
    if len(found) != 1:
        raise InputError(
            f"{reading.path} has {len(found) or 'no'} columns named {wanted!r}. "
            f"Give {option('id_column')} the name of one of its columns: {some(names)}."
        )
    return found[0]


def _is_row_number(names: list[str], rows: list[list[str]], first: int) -> bool:
    """R and pandas write row numbers in front of a table whose ids are an ordinary column."""
    if key(names[first]) not in ("", "unnamed0", "index", "x", "1") or first + 1 >= len(names):
        return False
    own, following = ([row[at].strip() for row in rows] for at in (first, first + 1))
    if not all(map(_COUNT.fullmatch, own)):
        return False
    distinct_text = len(set(following)) == len(following) and not any(map(is_value, following))
    return names_ids(names[first + 1]) or (distinct_text and _counts_rows(own))


def _refuse_misplaced_ids(
    reading: Reading, names: list[str], rows: list[list[str]], first: int
) -> None:
    """Ask if the first column looks like data and a later one like ids."""
    own = [row[first].strip() for row in rows]
    is_data = len(set(own)) <= len(own) / 2 or all(map(is_value, own))
    if not is_data or not names[first] or names_ids(names[first]):
        return
    for at in range(first + 1, len(names)):
        if names_ids(names[at]) and len({row[at] for row in rows}) == len(rows):
            raise InputError(
                f"{reading.path}: the first column, {quoted(names[first])}, looks like data, and "
                f"{quoted(names[at])} like the ids. Samples are matched by id, never by position: "
                f"name the column of ids with {option('id_column')}."
            )


def _counts_rows(ids: list[str]) -> bool:
    return any(all(own == str(n) for n, own in enumerate(ids, start)) for start in (0, 1))


def _annotations(names: list[str], rows: list[list[str]], ids: int) -> list[int]:
    corner = key(names[ids])
    if _SAMPLE_ID.fullmatch(corner):
        return []
    keys = [key(name) for name in names]

    def fits(at: int) -> bool:
        return bool(_ANNOTATION.fullmatch(keys[at]) or _MAYBE_ANNOTATION.fullmatch(keys[at]))

    beside = [*filter(fits, range(ids)), *takewhile(fits, range(ids + 1, len(names)))]
    last = takewhile(fits, (at for at in range(len(names) - 1, ids, -1) if names[at]))
    sure = [at for at, own in enumerate(keys) if at != ids and _ANNOTATION.fullmatch(own)]
    of_genes = (
        _FEATURE_ID.fullmatch(corner)
        or any(_ENSEMBL.match(row[ids].strip()) for row in rows)
        or set(sure) & set(beside)
        or {"start", "end", "strand"} <= {keys[at] for at in beside}
        or (corner == "name" and [keys[at] for at in beside] == ["description"])
    )
    return sorted({*beside, *sure, *last}) if of_genes else []


def check_ids(reading: Reading, corner: str, ids: list[str]) -> None:
    """Refuse a column of data in the place of ids."""
    if reading.options.id_column is not None:
        return
    if key(corner) in ("", "unnamed0", "index") and len(ids) > 1 and _counts_rows(ids):
        reading.warnings.append(
            f"The ids are {ids[0]} to {ids[-1]}, which look like row numbers. Files are matched "
            "by id: check that each number means the same in all of them."
        )
    present = [own for own in ids if is_number(own)]
    if not present or not all(map(is_value, ids)):
        return
    fraction = next(filter(_FRACTION.fullmatch, present), None)
    if not fraction and (not corner or names_ids(corner)):
        return
    # Nobody pads data with zeros.
    counts = not any(own.startswith("0") and len(own) > 1 for own in present)
    if fraction or (counts and (len(set(present)) < len(ids) or min(present).startswith("-"))):
        raise InputError(
            f"{reading.path}: the first column, {quoted(corner)}, holds data such as "
            f"{fraction or present[0]} rather than ids. Samples are matched by id, never by "
            f"position: add a first column of ids, or name theirs with {option('id_column')}."
        )
    if counts:
        reading.warnings.append(
            f"The numbers in the first column, {quoted(corner)}, were taken as ids. If they are "
            f"data, add a column of ids; if not, confirm with {option('id_column')}."
        )
