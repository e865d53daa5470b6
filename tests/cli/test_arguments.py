import pytest

from copulanet import InputError
from copulanet.cli import build_parser
from copulanet.cli.arguments import settings_from


def layers(*flags):
    options = build_parser().parse_args(["estimate", "a.tsv", "b.tsv", "-o", "out", *flags])
    return settings_from(options)["layers"]


def test_a_layers_own_flag_wins_and_then_the_later_one():
    found = layers("--top", "a=3", "--top", "5", "--top", "7")
    assert [own["top"] for own in found.values()] == [3, 7]
    found = layers("--normalise", "a", "--normalise", "none")
    assert [own["normalise"] for own in found.values()] == ["deseq2", "none"]


@pytest.mark.parametrize(
    ("flag", "remedy"), [("--type=sheet=discrete", "COLUMN"), ("--exclude=sheet:age", "--traits")]
)
def test_flags_that_a_sheet_does_not_take(flag, remedy):
    with pytest.raises(InputError, match=remedy):
        layers("--sample-sheet", "s.tsv", flag)


def test_a_misspelt_layer_to_normalise():
    with pytest.raises(InputError, match=r"neither a layer \(a, b\)"):
        layers("--normalise", "rna")
