"""The list of the samples that a MAF covers."""

import re
from collections.abc import Collection
from itertools import zip_longest
from pathlib import Path

from copulanet.errors import InputError
from copulanet.read.formats.ids import names_ids
from copulanet.read.remarks import Remarks
from copulanet.read.samples import patient_of


def read_sequenced(path: str, mutated: Collection[str], remarks: Remarks) -> list[str]:
    """From a list, a column of a table, or cBioPortal's case list. The MAF names `mutated`."""
    try:
        raw = Path(path).read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read ({error}). List sample ids, one a line.") from None
    if cases := re.search(r"^case_list_ids:(.*)", text, re.M):
        return cases[1].split()
    lines = [line for line in text.splitlines() if line.strip() and line.lstrip('" ')[:1] != "#"]
    rows = [[cell.strip().strip('"') for cell in re.split(r"[\t,;]", line)] for line in lines]
    exact, patients = set(mutated), set(map(patient_of, mutated))

    def shared(cells: Collection[str]) -> tuple[int, int]:
        return len(exact.intersection(cells)), len(patients.intersection(map(patient_of, cells)))

    ids = list(max(zip_longest(*rows, fillvalue=""), key=shared, default=()))
    if ids and ids[0] and not any(shared(ids[:1])) and _is_heading(ids[0], ids[1:]):
        remarks.notes.append(f"{path}: {ids.pop(0)!r} is a heading, not a sample.")
    return [sample for sample in ids if sample]


def _is_heading(first: str, others: list[str]) -> bool:
    numbered = all(re.search(r"\d", own) for own in others if own)
    return names_ids(first) or first in ("x", "V1") or (numbered and not re.search(r"\d", first))
