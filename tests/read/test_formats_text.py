import bz2
import gzip
import lzma
import os
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from copulanet import limits
from copulanet.errors import InputError
from copulanet.read.formats import decoding, grid, read_sheet
from copulanet.read.sheet import ReadOptions

HEADER = "gene,S1,S2,S3\n"
BODY = "TP53,1.5,2000.25,3\nBRCA1,-4.25,5,12345\nMYC,7,NA,0.125\n"
CLEAN = HEADER + BODY
VALUES = [[1.5, 2000.25, 3], [-4.25, 5, 12345], [7, np.nan, 0.125]]
TABS = CLEAN.replace(",", "\t")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sheet(path, ReadOptions(**options))

    return read


def each_line(text, pattern):
    return "".join(pattern.format(line) + "\n" for line in text.splitlines())


SAME = {
    "commas": CLEAN,
    "tabs": TABS,
    "pipes": CLEAN.replace(",", "|"),
    "runs of spaces": each_line(CLEAN.replace(",", "   "), " {} "),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": TABS.encode("utf-16"),
    "utf-16-le": TABS.encode("utf-16-le"),
    "utf-16-be": TABS.encode("utf-16-be"),
    "gzipped utf-16": gzip.compress(TABS.encode("utf-16")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "sep line": "sep=;\n" + GERMAN,
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "thousands commas": CLEAN.replace("12345", '"12,345"').replace("2000.25", '"2,000.25"'),
    "thousands points": GERMAN.replace("12345", "12.345").replace("2000", "2.000"),
    "thousands spaces": GERMAN.replace("12345", "12\xa0345").replace("2000", "2\u202f000"),
    "thousands apostrophes": CLEAN.replace("12345", "12'345"),
    "exponent": GERMAN.replace("12345", "1,2345e+04").replace(";3", ";+3e0"),
    "unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("12345", "１２３４５"),
    "padded": CLEAN.replace(",", " , "),
    "quoted": each_line(CLEAN.replace(",", '", "'), '"{}"'),
    "short header": "S1,S2,S3\n" + BODY,
    "write.table": '"S1" "S2" "S3"\n' + BODY.replace(",", " ").replace("MYC", '"MYC"'),
    "title and short header": "My counts\nS1,S2,S3\n" + BODY,
    "unnamed corner": ",S1,S2,S3\n" + BODY,
    "row numbers": "," + HEADER + "".join(f"{n},{x}\n" for n, x in enumerate(BODY.split())),
    "R's row numbers": HEADER + "".join(f"{n},{x}\n" for n, x in enumerate(BODY.split(), 1)),
    "comments": '# a, b, c, d\n# 5" disk\n' + CLEAN.replace("MYC", "# a note\nMYC") + "#end\n",
    "header with #": "# made today\n#" + CLEAN,
    "title": "Table 1: counts, raw\n\n" + CLEAN,
    "padded title": "Table 1,,,\nDate,2024-01-01,,\n,,,\n" + CLEAN,
    "title of three cells": "Made by,me,today\n" + CLEAN,
    "groups above": ",Treated,,Control\n" + CLEAN,
    "second header": HEADER + "Composite Element REF,beta,beta,beta\n" + BODY,
    "notes below": CLEAN + "\nSource: our lab, 2024a\n* not measured,,,\n",
    "total row": CLEAN + "Total,4.25,2005.25,12348.125\n",
    "total column": "gene,S1,S2,S3,Total\nTP53,1.5,2000.25,3,2004.75\n"
    "BRCA1,-4.25,5,12345,12345.75\nMYC,7,NA,0.125,7.125\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n  \n"),
    "empty columns": each_line(CLEAN.replace(",", ",,"), ",{},"),
    "trailing delimiter in rows": HEADER + each_line(BODY, "{},"),
    "trailing delimiter in header": "gene,S1,S2,S3,\n" + BODY,
    "htseq": CLEAN + "__no_feature,9,9,9\n__ambiguous,1,1,1\n",
    "gct": "#1.2\n3\t3\nName\tDescription\tS1\tS2\tS3\n"
    + "".join(line.replace("\t", "\tna\t", 1) + "\n" for line in TABS.splitlines()[1:]),
    "gct 1.3": "#1.3\n3\t3\t0\t1\n" + TABS.replace("TP53", "batch\t1\t1\t2\nTP53"),
    **{
        f"missing as {word}": CLEAN.replace("NA", word)
        for word in ["", "NaN", "n/a", "#N/A", "[Not Available]", "NULL", ".", "-"]
    },
}


@pytest.mark.parametrize("batch", [1, 1000])
@pytest.mark.parametrize("name", SAME)
def test_ways_of_saving_give_the_same_table(read, name, batch, monkeypatch):
    monkeypatch.setattr(grid, "BATCH_CELLS", batch)
    sheet = read(SAME[name])
    assert (sheet.rows, sheet.columns) == (["TP53", "BRCA1", "MYC"], ["S1", "S2", "S3"])
    assert_array_equal(sheet.numbers, VALUES)
    assert sheet.text == {}


REFUSED = {
    "empty": ("", "is empty"),
    "blank": ("\n \n,,\n", "is empty"),
    "header only": (HEADER, "no rows of data"),
    "one column": ("gene\nTP53\nMYC\n", "only one column"),
    "junk": (np.random.default_rng(0).bytes(3000), "binary data"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"),
    "rds": (gzip.compress(b"X\n\0\0\0\3"), "write.csv"),
    "web page": ("<!DOCTYPE html><p>a, b", "web page"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-12], "truncated"),
    "cut utf-16": (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
    "cut in a row": (CLEAN[:-8], "line 4: 3 cells.*truncated"),
    "cut in an id": (CLEAN + "EG", "line 5: 1 cell,"),
    "cut gct": (SAME["gct"].replace("3\t3", "4\t3", 1), "says 4 × 3"),
    "short row": (CLEAN.replace(",12345", ""), "line 3: 3 cells"),
    "long row": (CLEAN.replace("12345", "12,345"), "line 3: 5 cells"),
    "long first row": (CLEAN.replace("2000", "2,000"), "line 2: 5 cells"),
    "open quote": (CLEAN.replace("BRCA1", '"BRCA1'), "line 3: a quote"),
    "stray quotes": (CLEAN.replace("TP53", '"').replace("BRCA1", '"'), "line 2: a quote"),
    "no header": (BODY, "line 1: the header seems to be missing"),
    "no header over counts": ("TP53\t12\t7\nMYC\t3\t9\n", "header seems to be missing"),
    "no header over text": ("a,yes\nb,no\nc,yes\n", "header seems to be missing"),
    "a name missing": ("gene,S1,S2\n" + BODY, "Add the missing name"),
    "short header, padded": ("S1,S2,S3,\n" + BODY, "column 4 holds '3' but has no name"),
    "header twice": (CLEAN + CLEAN, "line 5: the header is repeated"),
    "units": (HEADER + ",mg,mg,mg\n" + BODY, "line 2: this row has values but no id"),
    "infinite": (CLEAN.replace("12345", "-Inf"), "line 3, column 'S3': '-Inf' is infinite"),
    "overflow": (CLEAN.replace("12345", "1e999"), "'1e999' is infinite"),
    "no ids": ("a,b\n1.5,2\n2.5,3\n", "1.5 rather than ids.*--id-column"),
    "no ids over counts": ("a,b\n0,2\n7,3\n0,4\n", "rather than ids"),
    "ids last": ("a,b,gene\n7,2,TP53\n9,3,MYC\n", "'gene' like the ids"),
    "ambiguous comma": ("id;a\nx;12\ny;1,234\n", "line 3, column 'a': '1,234' is amb.*--decimal"),
    "ambiguous point": ("id\ta\nx\t12\ny\t1.234\n", "line 3, column 'a': '1.234' is amb"),
    "two marks": ("id;a\nx;1.5\ny;2,5\n", "mixes decimal points.*line 2.*line 3"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_bad_files_are_refused_with_the_cause(read, name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=rf"table\.dat.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("cells", "decimal", "values"),
    [
        ("1,234 12", ",", [1.234, 12]),
        ("1,234 12", ".", [1234, 12]),
        ("1.001 12", ",", [1001, 12]),
        ("1,234 0,125", None, [1.234, 0.125]),
        ("1,234 1,234,567", None, [1234, 1234567]),
        ("1.234 1.234.567", None, [1234, 1234567]),
        ("-1.234 1,5", None, [-1234, 1.5]),
        ("4.123 12.500", None, [4.123, 12.5]),
        ("1.5 2,5", ".", [1.5, np.nan]),
        ("10² 2", None, [np.nan, 2]),
    ],
)
def test_the_decimal_mark_comes_from_the_option_or_the_file(read, cells, decimal, values):
    sheet = read("id\ta\nx\t{}\ny\t{}\n".format(*cells.split()), decimal=decimal)
    assert_array_equal(sheet.numbers[:, 0], values)


@pytest.mark.parametrize("batch", [1, 1000])
def test_text_stays_text(read, batch, monkeypatch):
    monkeypatch.setattr(grid, "BATCH_CELLS", batch)
    sheet = read("id,NA,001,1e5\nNA,None,TRUE,1\n\n001,No,NA,low\n1e5,-,FALSE,3\n")
    assert sheet.rows == sheet.columns == ["NA", "001", "1e5"]
    assert {column: list(cells) for column, cells in sheet.text.items()} == {
        0: ["None", "No", "-"],
        1: ["TRUE", None, "FALSE"],
        2: [None, "low", None],
    }
    assert_array_equal(sheet.numbers[:, 2], [1, np.nan, 3])
    assert sheet.lines == [2, 4, 5]


@pytest.mark.parametrize(
    ("content", "rows", "columns"),
    [
        ("id,a,b\nA;B,1,2\nC;D,3,4\n", ["A;B", "C;D"], ["a", "b"]),
        ("id\ta\nA|1, x\t1\nB|2, y\t3\n", ["A|1, x", "B|2, y"], ["a"]),
        ("id,stage\nSample 1,Stage 2\nSample 2,Stage 3\n", ["Sample 1", "Sample 2"], ["stage"]),
        ("a b\nA|1 1 2\nB|2 3 4\n", ["A|1", "B|2"], ["a", "b"]),
        ("id a\nx 1,5\ny 2,5\n", ["x", "y"], ["a"]),
        ('"a"\n"x" 1\n"y" 2\n', ["x", "y"], ["a"]),
        ('"a" "b"\n"x" "yes" "no"\n"y" "no" "no"\n', ["x", "y"], ["a", "b"]),
        ("a,b,c\nsex,m,f,m\nx,1,2,3\ny,4,5,6\n", ["sex", "x", "y"], ["a", "b", "c"]),
        ("gene,101,205\nx,1,2\ny,3,4\n", ["x", "y"], ["101", "205"]),
        ("Title\n\nmouse,sex\nx,m\ny,f\n", ["x", "y"], ["sex"]),
        ("#SampleID\tsex\nx\tm\ny\tf\n", ["x", "y"], ["sex"]),
        ("id,a\n#1,1\n#2,2\n", ["#1", "#2"], ["a"]),
        ("mouse,a\n#1,1\n#2,2\n", ["#1", "#2"], ["a"]),
        ("#id,a\n#1,1\nx,2\ny,3\n", ["#1", "x", "y"], ["a"]),
        ("mouse,sex\n#1,m\nx,f\ny,m\n", ["#1", "x", "y"], ["sex"]),
        ("id,a,b\nTotal,1,2\nx,3,4\ny,,\n", ["Total", "x", "y"], ["a", "b"]),
        ('id,"a\nb",a,a\n e\u0301\0,1,2,3\n"x\ty",4,5,6\n', ["é", "x y"], ["a b", "a", "a"]),
        ("sample,length,start\nx,1,2\ny,3,4\n", ["x", "y"], ["length", "start"]),
        (",Length,Width\nx,1,2\ny,3,4\n", ["x", "y"], ["Length", "Width"]),
    ],
)
def test_labels(read, content, rows, columns):
    sheet = read(content)
    assert (sheet.rows, sheet.columns, sheet.samples_in) == (rows, columns, None)


@pytest.mark.parametrize(
    "content",
    [
        "Hugo_Symbol\tEntrez_Gene_Id\tS1\nA\t1\t5\n\t22\t6\n",
        "# featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tS1\n"
        "A\t1;1\t1;5\t2;9\t+;+\t7\t5\n22\tX\t1\t2\t-\t2\t6\n",
        "gene_id,S1,gene_name\nA,5,x\n22,6,y\n",
        "Name,Description,S1\nA,x,5\n22,y,6\n",
    ],
)
def test_annotations_are_left_out_and_settle_the_orientation(read, content):
    sheet = read(content)
    assert (sheet.rows, sheet.columns, sheet.samples_in) == (["A", "22"], ["S1"], "columns")
    assert sheet.numbers.tolist() == [[5], [6]]
    assert "annotation columns were left out" in " ".join(sheet.notes)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.replace("MYC", "Müller").encode("cp1252"), "Windows-1252 was assumed.*Müller"),
        (CLEAN.replace("MYC", "1-Mar"), "dates: 1-Mar"),
        (CLEAN.replace("MYC", "#MYC"), "kept as data: line 4"),
        (SAME["total row"], "'Total' .line 5"),
        (SAME["thousands points"], "thousands separator"),
        (SAME["missing as -"], "dash"),
        (",a\n0,5\n1,6\n", "row numbers"),
        ("a,b\n9935,1\n2e+05,0\n", "'a', were taken as ids"),
    ],
)
def test_assumptions_are_warned_of(read, content, warning):
    (message,) = read(content).warnings
    assert re.search(rf"table\.dat: .*{warning}", message)


def test_options(read):
    assert read("id,a\nБозо,1\n".encode("cp1251"), encoding="cp1251").rows == ["Бозо"]
    assert read("id:a\nx:1\n", delimiter=":").columns == ["a"]
    assert read(TABS, delimiter="tab").columns == ["S1", "S2", "S3"]
    sheet = read("a,who\n1.5,x\n2.5,y\n", id_column="who")
    assert (sheet.corner, sheet.rows, sheet.numbers.tolist()) == ("who", ["x", "y"], [[1.5], [2.5]])
    assert read("mz,10.5,20.5\n1.1,1,2\n", id_column="mz").columns == ["10.5", "20.5"]


@pytest.mark.parametrize("key", ["encoding", "delimiter", "decimal", "id_column"])
def test_a_wrong_option_is_named(read, key):
    with pytest.raises(InputError, match=f"`{key}`"):
        read(CLEAN, **{key: "nonsense"})


def test_paths_that_are_no_readable_file(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_sheet(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_sheet(tmp_path)
    locked = tmp_path / "locked.csv"
    locked.write_text(CLEAN)
    locked.chmod(0)
    if not os.access(locked, os.R_OK):
        with pytest.raises(InputError, match="permissions"):
            read_sheet(locked)


def test_limits_stop_the_reading(read, monkeypatch):
    monkeypatch.setattr(decoding, "LONGEST_LINE", 1000)
    with pytest.raises(InputError, match="line 2: longer than"):
        read(gzip.compress(b"id,a\n" + b"1" * 10**6))
    monkeypatch.setattr(limits, "MOST_CELLS", 200_000)
    # The ragged row at the end is never reached.
    with pytest.raises(InputError, match="The limits are"):
        read(gzip.compress(b"id,a,b\n" + b"x,1,2\n" * 10**6 + b"x,1\n"))


def test_a_wide_table(read):
    values = np.arange(3 * 50_000).reshape(3, -1) / 4
    header = ",".join(["id", *(f"cg{n}" for n in range(50_000))])
    rows = [",".join([f"s{n}", *map(str, row)]) for n, row in enumerate(values.tolist())]
    assert_array_equal(read("\n".join([header, *rows])).numbers, values)
