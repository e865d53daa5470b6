import pandas as pd
import pytest

from copulanet.errors import InputError
from copulanet.read.formats import read_sheet
from copulanet.read.sheet import ReadOptions

MAF = """\
Hugo_Symbol\tVariant_Classification\tTumor_Sample_Barcode
TP53\tMissense_Mutation\t001
TP53\tNonsense_Mutation\t001
MYC\tSilent\t002
Unknown\tSplice_Site\t002
EGFR\tFrame_Shift_Del\t003
"""


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "variants.txt"
        path.write_text(content)
        return read_sheet(path, ReadOptions(**options))

    return read


@pytest.mark.parametrize(
    "content", [MAF, "#version 2.4\n" + MAF, MAF.replace("\t", ","), MAF.replace("_S", " s", 1)]
)
def test_only_non_silent_variants_count(read, content):
    sheet = read(content)
    assert (sheet.is_maf, sheet.samples_in, sheet.warnings) == (True, "rows", [])
    assert (sheet.rows, sheet.columns) == (["001", "002", "003"], ["TP53", "EGFR"])
    assert sheet.numbers.tolist() == [[1, 0], [0, 0], [0, 1]]


def test_all_variants(read):
    sheet = read(MAF, all_variants=True)
    assert sheet.columns == ["TP53", "MYC", "EGFR"]
    assert sheet.numbers.tolist() == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_sequenced_samples_without_variants_are_zeros(read):
    sheet = read("#sequenced_samples: 004 001\n" + MAF)
    assert sheet.rows == ["004", "001", "002", "003"]
    assert sheet.numbers.sum(axis=1).tolist() == [0, 1, 0, 1]


def test_an_unknown_class_is_warned_of(read):
    assert "'odd'" in read(MAF.replace("Frame_Shift_Del", "odd")).warnings[0]


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_other_containers(read, tmp_path, suffix):
    expected = read(MAF)
    frame = pd.read_csv(expected.path, sep="\t", dtype=str)
    path = tmp_path / f"variants.{suffix}"
    (frame.to_excel if suffix == "xlsx" else frame.to_parquet)(path, index=False)
    assert read_sheet(path).numbers.tolist() == expected.numbers.tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MAF[:-8], "line 6: 2 cells"),
        (MAF.replace("003", ""), "line 6: no usable Tumor_Sample_Barcode"),
        (MAF.replace("Hugo_Symbol", "x"), "no column Hugo_Symbol"),
        (MAF.replace("Tumor_Sample_Barcode", "x"), "--id-column"),
        (MAF.replace("Variant_Classification", "x"), "--all-variants"),
        (MAF.splitlines()[0], "no variants"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def with_endings(*endings):
    lines = zip(MAF.splitlines(), ("\tFILTER\tExAC\tnote", *endings), strict=True)
    return "".join(f"{line}{ending}\n" for line, ending in lines)


FULL = "\tPASS\t0.1\tseen"


@pytest.mark.parametrize(
    ("endings", "empty"),
    [
        (["\tPASS"] * 4 + ["\tpanel"], "ExAC, note"),
        (["", FULL, "\tPASS\t0.1", "", "\tpanel"], "FILTER, ExAC, note"),
    ],
)
def test_rows_may_leave_off_their_last_cells(read, endings, empty):
    sheet = read(with_endings(*endings))
    assert (sheet.rows, sheet.columns) == (["001", "002", "003"], ["TP53"])
    assert sheet.numbers.tolist() == [[1], [0], [0]]
    (warning,) = sheet.warnings
    assert "end early (lines 2, " in warning
    assert f"taken as empty: {empty}." in warning


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (with_endings(FULL, "\tPASS", FULL, FULL, FULL), "line 3: 4 cells"),
        (with_endings(FULL, FULL, FULL, FULL, "\tPA"), "line 6: 4 cells"),
        (with_endings(*["\tPASS"] * 4, "")[:-2], "line 6: 3 cells"),
        (with_endings(*[""] * 5).replace("\t002\n", "\n"), "line 4: 2 cells"),
    ],
    ids=["one damaged row", "cut", "cut among short rows", "no sample"],
)
def test_short_rows_that_look_like_damage_are_refused(read, content, place):
    with pytest.raises(InputError, match=f"{place}.*truncated"):
        read(content)
