import numpy as np
import pytest

from copulanet.errors import InputError
from copulanet.paper.claims import Claim, join_claims, write_claims


@pytest.mark.parametrize(
    ("published", "computed", "tolerance", "verdict"),
    [
        (250, np.int64(250), 0, "agrees"),
        (250, 251, 0, "differs"),
        (0.32, 0.33, 0.01, "agrees"),
        (0.32, 0.3301, 0.01, "differs"),
        (0.32, np.inf, 0.01, "differs"),
        (True, np.True_, 0, "agrees"),
        (True, np.False_, 0, "differs"),
        ("a, b", "a, b", 0, "agrees"),
        ("a, b", "a", 0, "differs"),
        (1, None, 0, "not checked"),
        (1, np.nan, 0, "not checked"),
    ],
)
def test_verdict(published, computed, tolerance, verdict):
    assert Claim("", published, computed, tolerance).verdict == verdict


def test_joined_files_keep_their_text(tmp_path):
    write_claims([Claim("a", 450500, 450500.0, if_differs="Hidden.")], tmp_path / "a")
    write_claims([Claim("b", -1, 0.123456, 0.5, "Note.", "Cause.")], tmp_path / "b")
    write_claims([Claim("c", True, None)], tmp_path / "c")
    join_claims([tmp_path / name for name in "abc"], tmp_path / "all")
    assert (tmp_path / "all").read_text().splitlines() == [
        "claim\tpublished\tcomputed\ttolerance\tverdict\tnote",
        "a\t450500\t450500\t0\tagrees\t",
        "b\t-1\t0.1235\t0.5\tdiffers\tNote. Cause.",
        "c\tyes\tNA\t0\tnot checked\t",
    ]


@pytest.mark.parametrize("text", ["", "a\tb\n"])
def test_joining_another_table_is_refused(tmp_path, text):
    (tmp_path / "other").write_text(text)
    with pytest.raises(InputError, match="other is not a table"):
        join_claims([tmp_path / "other"], tmp_path / "all")
