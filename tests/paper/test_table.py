import pytest

from copulanet.errors import InputError
from copulanet.paper.table import read_published_table

TABLE = '"";"A";"NA";"A";"NA";"MU1"\n"DO1";2e+05;3;-0,5;1,5e-2;0\n"DO2";7;0;2;0,25;1\n'


def test_layers_ids_and_decimal_commas(tmp_path):
    (tmp_path / "data.csv").write_text(TABLE + "\n")
    dataset = read_published_table(tmp_path / "data.csv")
    assert dataset.values.loc["DO1"].to_dict() == {
        "rna:A": 200000,
        "rna:NA": 3,
        "protein:A": -0.5,
        "protein:NA": 0.015,
        "mutation:MU1": 0,
    }
    assert "".join(dataset.variables["type"].str[0]) == "ddccd"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no donors"),
        ("<html>\n</html>", "line 1"),
        (TABLE.replace(";", ","), "line 1"),
        (TABLE.replace('"NA";"MU1"', '"B";"MU1"'), "line 1"),
        (TABLE.replace('"NA"', '"A"'), "line 1"),
        (TABLE[:-3], "line 3: 5 fields, not 6"),
        (TABLE.replace("DO2", "DO1"), "line 3: donor DO1 appears twice"),
        (TABLE.replace(";7;", ";7,5;"), "line 3, column rna:A: '7,5' is not a count"),
        (TABLE.replace("-0,5", "Inf"), "line 2, column protein:A"),
        (TABLE.replace(";1\n", ";2\n"), "column mutation:MU1: '2' is not 0 or 1"),
        ("\xff", "cannot be read"),
    ],
)
def test_bad_table_names_the_place(tmp_path, text, message):
    (tmp_path / "data.csv").write_text(text, encoding="latin-1")
    with pytest.raises(InputError, match=rf"data\.csv.*{message}"):
        read_published_table(tmp_path / "data.csv")
