import numpy as np
import pandas as pd
import pytest

from copulanet import files

TABLE = pd.DataFrame(
    {
        "a\tb": ["x", None, 'say "%s"', "two\nlines", "", "é\t"],
        "float": [1 / 3, np.nan, -np.inf, 1e-320, -0.0, 1e10],
        "single": np.arange(6, dtype="f4") / 3,
        "count": pd.array([1, None, 3, 2**60, 5, 6], "Int64"),
        "level": pd.Categorical(["a", "b", None, "a", "b", "a"]),
        "mixed": [1, 1.0, True, "1", np.nan, 0.1 + 0.2],
    }
)


@pytest.mark.parametrize("table", [TABLE, TABLE[:0], TABLE.iloc[:, :1], pd.concat([TABLE] * 400)])
def test_tables_are_written_as_pandas_writes_them(table, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_CELLS_AT_ONCE", 1)
    files.write_table(table, tmp_path / "t.tsv")
    expected = table.to_csv(
        sep="\t", index=False, na_rep="NA", float_format="%.10g", lineterminator="\n"
    )
    assert (tmp_path / "t.tsv").read_bytes() == expected.encode()


def test_truth_values_and_formulas(tmp_path):
    table = pd.DataFrame({"=a": ["=1+1", "-2"], "b": pd.array([True, None]), "c": [False, True]})
    files.write_table(table, tmp_path / "t.tsv")
    assert (tmp_path / "t.tsv").read_text() == "'=a\tb\tc\n'=1+1\tTRUE\tFALSE\n-2\tNA\tTRUE\n"
