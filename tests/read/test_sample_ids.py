from pathlib import Path

import numpy as np
import pytest

from copulanet import DataWarning, InputError, read_tables
from copulanet.cli import main
from copulanet.read.aliases import names_of_files
from copulanet.read.remarks import Remarks
from copulanet.read.sequenced import read_sequenced

CASES = Path(__file__).parents[1] / "data/cases/sample-ids"
COUNTS, TRAITS = CASES / "featurecounts.txt", CASES / "traits.csv"
CNA, PATIENT, SAMPLE = (
    CASES / f"data_{name}.txt" for name in ("cna", "clinical_patient", "clinical_sample")
)


def test_bam_paths_meet_a_layer_or_a_sheet():
    values = read_tables([COUNTS, TRAITS]).values
    assert values.shape == (12, 10)
    assert values.loc["M01", ["featurecounts:ABC1", "traits:age"]].tolist() == [81, 67]
    assert read_tables(COUNTS, sample_sheet=TRAITS).sheet.loc["M01", "age"] == 67


@pytest.mark.parametrize(
    "form", ["a/{}Aligned.out.bam", "a/{}/hits.bam", "X.data.{}.bam", "{}_S3_L001.sorted.bam"]
)
def test_names_in_paths(form):
    ids = ["M1", "M10", "M2"]
    assert list(names_of_files([form.format(own) for own in ids], ids).values()) == ids


def test_ambiguous_paths_stay():
    assert not names_of_files(["a/b.bam", "b/a.bam"], ["a", "b"])
    assert not names_of_files(["a_1.bam", "a_2.bam", "b_1.bam"], ["a", "b"])


def test_patients_meet_their_samples(tmp_path):
    with pytest.raises(InputError, match="data_clinical_sample"):
        read_tables([CNA, PATIENT])
    values = read_tables({"c": CNA, "p": PATIENT, "s": SAMPLE}).values
    assert values.shape == (12, 8)
    assert values.loc["P-9000001-T01", ["p:AGE", "c:ABC1"]].tolist() == [46, -1]
    assert read_tables([CNA, SAMPLE], sample_sheet=PATIENT).sheet["AGE"].iloc[0] == 46
    twice = tmp_path / "s.txt"
    twice.write_text(SAMPLE.read_text().replace("P-9000002\t", "P-9000001\t"))
    with pytest.warns(DataWarning, match="several samples each.*--drop-samples"):
        values = read_tables({"c": CNA, "p": PATIENT}, sample_sheet=twice).values
    assert values["p:AGE"].iloc[:2].tolist() == [46, 46]
    assert not read_tables([CNA, PATIENT, twice], drop_samples="P-9000002-*").warnings


def test_samples_are_chosen():
    layer = {"t": {"file": CASES / "empty_sample.csv", "normalise": "poscounts"}}
    with pytest.raises(InputError, match=r"M04.*--drop-samples"):
        read_tables(layer)
    assert read_tables(layer, drop_samples=["M04"]).values.shape == (11, 20)
    assert len(read_tables([COUNTS, TRAITS], only_samples="M0?", drop_samples="*1.bam").values) == 8
    with pytest.raises(InputError, match="'m04' matches no sample"):
        read_tables(layer, drop_samples=["m04"])


@pytest.mark.parametrize(
    "text", ["sample_id\nS1\nS2", '"","x"\n"1","S1"\n"2","S2"', "case_list_ids: S1\tS2", "S1\nS2"]
)
def test_a_heading_is_not_sequenced(tmp_path, text):
    (tmp_path / "s").write_text(text)
    assert read_sequenced(str(tmp_path / "s"), ["S2"], Remarks()) == ["S1", "S2"]


def test_words_have_no_mean(tmp_path):
    rows = [f"{own},{k}.5,{('female', 'male')[k % 2]}" for k, own in enumerate("ppqrstu")]
    (path := tmp_path / "t.csv").write_text("\n".join(["sample_id,x,sex", *rows]))
    with pytest.warns(DataWarning, match="'p' disagree in 'sex'"):
        values = read_tables(path, repeated_samples="mean").values
    np.testing.assert_array_equal(values.loc["p"], [1, np.nan])


def test_inspect_goes_on_past_a_refusal(capsys, tmp_path):
    odd = tmp_path / "odd.csv"
    odd.write_text(TRAITS.read_text().replace("bmi", "b\x1b[2Jmi"))
    assert main(["inspect", "absent.csv", str(COUNTS), str(odd)]) == 1
    shown = capsys.readouterr().out
    assert "Refused: absent.csv" in shown
    assert "12 samples: 'M01'" in shown
    assert "\x1b" not in shown
    assert main(["inspect", str(COUNTS), str(TRAITS), "--missing", "-9"]) == 0
    assert "12 samples and 10 variables" in capsys.readouterr().out
