"""With samples in columns: find the columns that describe the variables instead."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
import pandas as pd

from copulanet.read.formats.labels import key
from copulanet.read.remarks import Remarks, some
from copulanet.read.samples import patient_of
from copulanet.read.sheet import Sheet, option

# What DESeq2, edgeR and limma write beside the samples.
_STATISTIC = re.compile(
    r"basemean|log2?(fc|foldchange)|lfcse|stat|p(val|value|adj)|adjpval|q(val|value)|fdr|aveexpr"
    r"|logcpm"
)
# These say that the rows are features.
OF_FEATURES = re.compile(
    r"chr(om(osome)?)?(name)?|(gene|chrom|tx)(start|end)(bp)?|(start|end|stop)pos(ition)?|strand"
    r"|mapinfo|locuslink(id)?|(ncbi)?tax(onomy)?id|(row|average)?mz(med|min|max)?|rt(med|min|max)"
    r"|(row)?retentiontime(min)?|averagertmin|npeaks|n(proteotypic)?sequences"
)
_DESCRIPTIVE = re.compile(
    r"(row)?id|index|start|end|stop|pos(ition)?|length|width|rt|mass|charge|score|gc(content)?"
    r"|(unique)?peptides|coverage|m(ol)?w(eight)?(kda)?|mean|average|median|sd|total|sum"
)
_ROWS_JUDGED, _PEERS = 1000, 200
_FEWEST_PEERS, _FEWEST_ROWS, _ROWS_TO_CORRELATE = 3, 5, 20


def annotation_columns(sheet: Sheet, attested: Collection[str], remarks: Remarks) -> list[int]:
    """Their positions. Among numbers, a column that other files know as a sample is never one."""
    known = set(map(patient_of, attested))
    listed = {at for at, name in enumerate(sheet.columns) if patient_of(name) in known}
    text = _text_columns(sheet, listed)
    rest = [at for at in range(len(sheet.columns)) if at not in text]
    keys = {} if sheet.chosen else {at: key(sheet.columns[at]) for at in rest if at not in listed}
    tests = [at for at, own in keys.items() if _STATISTIC.fullmatch(own)]
    named = [
        at for at, own in keys.items() if OF_FEATURES.fullmatch(own) or _DESCRIPTIVE.fullmatch(own)
    ]
    rest = [at for at in rest if at not in tests and at not in named]
    unlike, doubtful = ([], []) if sheet.chosen else _unlike_samples(sheet, rest, listed)
    keep = f"If any is a sample, name the samples' columns with {option('keep_columns')}."
    drop = f"If they are no samples, give them to {option('drop_columns')}."
    for found, finding in (
        (text, "hold text, so are not samples."),
        (tests, "are statistics, not samples."),
        (sorted(named + unlike), f"look like annotations, and were left out. {keep}"),
        (doubtful, f"were kept as samples, but their values are unlike the others'. {drop}"),
    ):
        if found:
            headings = some([sheet.columns[at] for at in found], 12)
            remarks.warnings.append(f"{sheet.path}: {headings} {finding}")
    return text + tests + named + unlike


def _text_columns(sheet: Sheet, listed: set[int]) -> list[int]:
    """A sample may hold a slip or a code for missing; an annotation has words of its own."""
    if not sheet.text:
        return []
    absent = np.isnan(sheet.numbers)
    numeric = ~absent.all(axis=1)
    words = {at: pd.Series(cells[numeric]).dropna() for at, cells in sheet.text.items()}
    holders = Counter(word for cells in words.values() for word in cells.unique())
    numbered = {at for at, name in enumerate(sheet.columns) if re.search(r"\d", name)}
    found = []
    for at, cells in words.items():
        own = [word for word in cells.unique() if holders[word] <= max(1, len(sheet.columns) // 4)]
        numbers = np.sum(~absent[:, at])
        # Numbers with a unit or a bound, such as <0.5, are still a sample's.
        varied = sum(not word.startswith(("<", ">")) for word in own) >= 3
        # Before the first sample, any word of its own will do, as for chromosome X.
        leading = len(numbered) >= _FEWEST_PEERS and at < min(numbered)
        least = 0 if leading else numbers / 10 if varied else numbers
        wordy = own and at not in listed and not sheet.chosen and len(cells) > least
        if len(cells) and (not numbers or wordy):
            found.append(at)
    return found


def _form(name: str) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", name))


def _unlike_samples(sheet: Sheet, rest: list[int], listed: set[int]) -> tuple[list[int], list[int]]:
    """The columns whose names and values both stand out, and those whose values alone do."""
    if len(rest) <= _FEWEST_PEERS or len(sheet.rows) < _FEWEST_ROWS:
        return [], []
    forms = {at: _form(sheet.columns[at]) for at in rest}
    peers = [at for at in rest if at in listed]
    if len(peers) < _FEWEST_PEERS:
        usual = Counter(forms.values()).most_common(1)[0][0]
        peers = [at for at in rest if forms[at] == usual]
    if len(peers) < _FEWEST_PEERS:
        return [], []
    # Samples stand together, so among columns named like them only the outer ones are suspect.
    usual_forms, outer = {forms[at] for at in peers}, {*rest[:5], *rest[-5:]} - listed
    strangers = [at for at in rest if at not in listed and forms[at] not in usual_forms]
    suspects = sorted({*strangers[:_PEERS], *strangers[-_PEERS:], *outer})
    part = sheet.numbers[:: 1 + len(sheet.rows) // _ROWS_JUDGED]
    signs = _signs(part[:, suspects], part[:, peers[:: 1 + len(peers) // _PEERS]])
    unlike, doubtful = [], []
    for at, count in zip(suspects, signs, strict=True):
        # Samples are nearly always numbered, and annotations nearly never.
        if forms[at] not in usual_forms and count >= (2 if "0" in forms[at] else 1):
            unlike.append(at)
        elif count >= 2:
            doubtful.append(at)
    return unlike, doubtful


def _signs(suspects: np.ndarray, peers: np.ndarray) -> np.ndarray:
    """In how many ways each suspect differs from nearly all the peers."""
    table = pd.DataFrame(np.hstack([suspects, peers]))
    filled, count = table.where(table != 0), suspects.shape[1]

    def parted(measure: pd.Series) -> tuple[np.ndarray, float, float]:
        low, high = measure.iloc[count:].quantile([0.2, 0.8])
        return measure.to_numpy(float)[:count], low, high

    own, low, high = parted((filled % 1 == 0).sum() / filled.count())
    signs = (((own == 1) & (high < 0.5)) | ((own < 0.5) & (low == 1))).astype(int)
    own, low, high = parted(filled.abs().median())
    signs += (own > 10 * high) | (own < low / 10)
    own, low, _ = parted((filled < 0).sum() / filled.count())
    signs += (own == 0) & (low > 0.2) & (len(table) >= _ROWS_TO_CORRELATE)
    if len(table) >= _ROWS_TO_CORRELATE:
        ranks = table.rank(pct=True)
        with np.errstate(all="ignore"):
            profile = ranks.iloc[:, count:].mean(axis=1)
            varied = ranks.loc[:, ranks.count().gt(2) & ranks.std().gt(0)]
            own, low, _ = parted(varied.corrwith(profile).reindex(table.columns))
        # Where samples agree on which variables are high, one that agrees too is a sample,
        # however deep or shallow.
        if low > 0.6:
            signs = np.where(own > low / 2, 0, signs + (own <= low / 2))
    return np.where(filled.count().to_numpy()[:count] >= _FEWEST_ROWS, signs, 0)
