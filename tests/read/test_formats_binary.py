import datetime
import zipfile

import anndata
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats import read_sheet
from copulanet.read.sheet import ReadOptions

FRAME = pd.DataFrame({"a": [1.234, np.nan], "b": [0, 12]}, index=["001", "NA"])
ROWS = [["id", "a", "b"], ["001", 1.234, 0], ["NA", "#N/A", 12]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.dat"


def assert_is_frame(sheet):
    assert (sheet.rows, sheet.columns, sheet.text) == (["001", "NA"], ["a", "b"], {})
    assert_array_equal(sheet.numbers, FRAME)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))


def h5ad(path, matrix):
    obs, var = (pd.DataFrame(index=axis.astype(object)) for axis in FRAME.axes)
    anndata.AnnData(matrix, obs, var).write_h5ad(path)
    return path


WRITERS = {
    "xlsx": lambda path: workbook(path, data=ROWS),
    "parquet": FRAME.to_parquet,
    "h5ad": lambda path: h5ad(path, FRAME.to_numpy()),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_formats_are_told_by_content_and_checked(path, kind, monkeypatch):
    WRITERS[kind](path)
    assert_is_frame(read_sheet(path))
    monkeypatch.setattr(limits, "MOST_CELLS", 3)
    with pytest.raises(InputError, match="The limits are"):
        read_sheet(path)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="damaged or truncated"):
        read_sheet(path)


def test_a_table_away_from_the_corner_under_a_title(path):
    rows = [["Table 1"], [], *([None, *row] for row in ROWS), [], ["Source: our lab"]]
    sheet = read_sheet(workbook(path, data=rows))
    assert_is_frame(sheet)
    assert sheet.lines == [4, 5]


def test_several_sheets_need_a_choice(path):
    workbook(path, notes=[["Read me"]], data=ROWS)
    with pytest.raises(InputError, match=r"several sheets: notes, data.*--sheet"):
        read_sheet(path)
    with pytest.raises(InputError, match="no sheet 'x'"):
        read_sheet(path, ReadOptions(sheet="x"))
    assert_is_frame(read_sheet(path, ReadOptions(sheet="data")))


def test_a_declared_range_that_is_too_small(path):
    rewrite(workbook(path, data=ROWS), b'ref="A1:C3"', b'ref="A1:B2"')
    assert_is_frame(read_sheet(path))


def test_formulas_need_their_values(path):
    workbook(path, data=[*ROWS[:2], ["NA", None, "=3*4"]])
    with pytest.raises(InputError, match="C3 is a formula with no saved value"):
        read_sheet(path)
    rewrite(path, b"3*4</f>", b"3*4</f><v>12</v>")
    assert_is_frame(read_sheet(path))


def test_typed_cells(path):
    rows = [["gene", 101, 102, 103], ["TP53", 1.234, "2,5", True]]
    sheet = read_sheet(workbook(path, data=[*rows, [datetime.date(2024, 3, 1), 2, 3, False]]))
    assert sheet.columns == ["101", "102", "103"]
    assert sheet.numbers[:, :2].tolist() == [[1.234, 2.5], [2, 3]]
    assert list(sheet.text[2]) == ["TRUE", "FALSE"]
    assert "dates: 2024-03-01" in sheet.warnings[0]


def test_a_zip_that_is_no_workbook(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("table.csv", "id,a\nx,1\n")
    with pytest.raises(InputError, match="Unpack it"):
        read_sheet(path)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.rename_axis("sample"),
        FRAME.reset_index(names="who"),
        FRAME.reset_index(names="who").set_axis([7, 3])[["a", "b", "who"]],
        FRAME.astype({"a": "Float64", "b": "category"}),
        FRAME.assign(a=["1.234", "NA"]),
    ],
)
def test_parquet_layouts(path, frame):
    frame.to_parquet(path)
    assert_is_frame(read_sheet(path))


def test_parquet_text(path):
    FRAME.assign(c=[True, False], d=["None", None]).to_parquet(path)
    text = read_sheet(path).text
    assert (list(text[2]), list(text[3])) == (["TRUE", "FALSE"], ["None", None])


def test_parquet_refusals(path):
    FRAME.to_parquet(path, index=False)
    with pytest.raises(InputError, match="never by position"):
        read_sheet(path)
    FRAME.fillna(np.inf).to_parquet(path)
    with pytest.raises(InputError, match="row 'NA', column 'a': the value is infinite"):
        read_sheet(path)


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_matrix])
def test_sparse_anndata(path, kind):
    sheet = read_sheet(h5ad(path, kind(FRAME.to_numpy())))
    assert_is_frame(sheet)
    assert sheet.samples_in == "rows"


def test_hdf5_without_a_matrix(path):
    with pytest.raises(InputError, match="no matrix X"):
        read_sheet(h5ad(path, None))
    h5py.File(path, "w").close()
    with pytest.raises(InputError, match="not AnnData"):
        read_sheet(path)
