import numpy as np
import pandas as pd
import pytest

import copulanet
from copulanet import DataWarning, InputError, read_tables
from copulanet.analysis.config import check_config, dataset_settings
from copulanet.cli import build_parser, main
from copulanet.cli.arguments import settings_from
from copulanet.icgc.cohort import build_cohort
from copulanet.icgc.expression import Expression
from copulanet.icgc.layers import DONOR, MUTATION, Layer
from copulanet.read.derived import derived_columns
from copulanet.read.frame import adjusted_dataset, frame_dataset
from copulanet.read.tables import read_dataset

N = 40
IDS = pd.Index([f"s{k}" for k in range(N)], name="sample")
RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal(size=(N, 60)), IDS).add_prefix("g")
SHEET = pd.DataFrame(
    {"age": RNG.normal(60, 9, N), "lab": list("abcd") * 10, "plate": np.arange(N) % 5}, IDS
)
DEPTH = RNG.normal(0, 0.7, N)
COUNTS = pd.DataFrame(RNG.poisson(np.exp(DEPTH[:, None] + np.linspace(3, 7, 50))), IDS)
COUNTS = COUNTS.add_prefix("g")
MUTATIONS = pd.DataFrame(RNG.binomial(1, 0.3, (N, 30)), IDS).add_prefix("m")


def adjusted(covariates=None, frame=FRAME, **asked):
    return adjusted_dataset(frame_dataset(frame), "calibrated", covariates, **asked)[0]


@pytest.fixture
def save(tmp_path):
    def saved(name, table):
        table.to_csv(tmp_path / name)
        return str(tmp_path / name)

    return saved


@pytest.mark.parametrize("form", ["rows", "columns", "frame"])
def test_a_sheet_is_matched_by_id_in_any_form(save, form):
    sheet = SHEET[::-1]
    given = sheet if form == "frame" else save("s.csv", sheet if form == "rows" else sheet.T)
    data = read_tables(save("x.csv", FRAME), sample_sheet=given, adjust_for=["lab", "age"])
    assert data.adjusted_for == ["lab", "age"]
    assert list(data.covariates["lab"]) == list(SHEET["lab"])
    assert not data.covariates["lab"].cat.ordered
    np.testing.assert_allclose(data.sheet["age"], SHEET["age"])


def test_a_sheet_is_matched_by_patient(save):
    patients = [f"TCGA-AA-{k:04}" for k in range(N)]
    file = save("x.csv", FRAME.set_axis([f"{own}-01A" for own in patients]))
    sheet = save("s.csv", SHEET.set_axis(patients))
    data = read_tables(file, sample_sheet=sheet, match="tcga", adjust_for="lab")
    assert list(data.covariates["lab"]) == list(SHEET["lab"])


def test_samples_that_the_sheet_lacks_stay_unless_adjusted_for(save):
    file = save("x.csv", FRAME)
    with pytest.warns(DataWarning, match="says nothing of"):
        assert len(read_tables(file, sample_sheet=SHEET[2:]).values) == N
    with pytest.warns(DataWarning):
        data = read_tables(file, sample_sheet=SHEET[2:], adjust_for="age")
    assert [row["id"] for row in data.dropped] == ["s0", "s1"]
    assert data.values.index.equals(data.sheet.index) and len(data.covariates) == N - 2


def test_the_flags_that_the_note_names_make_codes_categories(save):
    def read(*flags):
        words = ["estimate", save("x.csv", FRAME), "-o", "out", "--adjust-for", "plate"]
        words += ["--sample-sheet", save("s.csv", SHEET), *flags]
        return read_dataset(settings_from(build_parser().parse_args(words)))

    assert "--type sheet:plate=discrete" in read().notes[-1]
    data = read("--type", "sheet:plate=discrete", "--categories", "sheet:lab=d,c,b,a")
    assert list(data.covariates["plate"].cat.categories) == list("01234")
    assert data.sheet["lab"].min() == "d"


def test_burden_comes_from_the_whole_layer(save):
    data = read_tables({"m": {"file": save("m.csv", MUTATIONS), "top": 3}})
    assert data.covariates is None
    fit = copulanet.estimate(data, adjust_for=["m:burden"])
    np.testing.assert_allclose(fit.dataset.covariates["m:burden"], np.log1p(MUTATIONS.sum(axis=1)))


def test_with_depth_counts_stay_raw(save):
    layer = {"file": save("c.csv", COUNTS), "normalise": "deseq2"}
    data = read_tables({"rna": layer}, adjust_for="rna:depth")
    np.testing.assert_array_equal(data.values, COUNTS)
    np.testing.assert_allclose(data.covariates["rna:depth"], DEPTH - DEPTH.mean(), atol=0.05)
    assert any("stay raw" in note for note in data.notes)
    with pytest.raises(InputError, match="is normalised"):
        copulanet.estimate(read_tables({"rna": layer}), adjust_for="rna:depth")


def test_top_ranks_at_equal_depth(save):
    noisy = np.rint(COUNTS["g49"] * np.exp(-0.6 * DEPTH))
    layer = {"file": save("c.csv", COUNTS.assign(a=noisy, b=noisy + 1)), "top": 2}
    data = read_tables({"rna": layer}, adjust_for="rna:depth")
    assert list(data.variables["name"]) == ["a", "b"]


def test_sparse_counts_take_the_log_total():
    counts = pd.DataFrame(np.random.default_rng(1).poisson(0.3 * np.exp(DEPTH)[:, None], (N, 500)))
    totals = np.log(counts.sum(axis=1))
    np.testing.assert_allclose(derived_columns(counts, "x")["x:depth"], totals - totals.mean())


def test_depth_is_deseq2s_size_factor(reference_data):
    counts = pd.read_csv(reference_data("pickrell/counts.tsv.gz"), sep="\t", index_col=0).T
    frozen = pd.read_csv(reference_data("pickrell/deseq2_size_factors.tsv"), sep="\t")
    logs = np.log(frozen.iloc[:, -1])
    np.testing.assert_allclose(
        derived_columns(counts, "x")["x:depth"], logs - logs.mean(), atol=1e-8
    )


def test_covariates_follow_the_values_of_a_dataset(save):
    data = read_tables(save("x.csv", FRAME), sample_sheet=SHEET, adjust_for="age")
    data.values = data.values.iloc[::-2, :4]
    fit = copulanet.estimate(data, margins="heterocop")
    np.testing.assert_array_equal(fit.dataset.covariates["age"], SHEET["age"][::-2])
    assert fit.margins == "calibrated" and "not heterocop's" in fit.dataset.notes[-1]


def test_series_go_by_index_and_arrays_by_position():
    for given in SHEET["age"][::-1], SHEET["age"].to_numpy(), {"age": list(SHEET["age"])}:
        np.testing.assert_array_equal(adjusted(given).covariates.iloc[:, 0], SHEET["age"])


@pytest.mark.parametrize(
    ("extra", "words", "names", "samples"),
    [
        (1.0, "constant", ["age"], N),
        ([0.3, 0.1 + 0.2] * 20, "constant", ["age"], N),
        (["yes", None] * 20, "constant.* empty cells", ["age"], N),
        (2 * SHEET["age"] + 1, "collinear with 'age'", ["age"], N),
        (["odd", *"ab" * 19, "a"], "no other sample has", ["age", "x"], N - 1),
        ([None, *"ab" * 19, "a"], "missing value", ["age", "x"], N - 1),
        (np.exp(-FRAME["g3"]), "also the variable 'g3'", ["age", "x"], N),
    ],
)
def test_awkward_covariates_are_warned_of(extra, words, names, samples):
    with pytest.warns(DataWarning, match=words):
        data = adjusted(SHEET[["age"]].assign(x=extra))
    assert (data.adjusted_for, len(data.values), len(data.dropped)) == (names, samples, N - samples)


@pytest.mark.parametrize(
    ("covariates", "asked", "words"),
    [
        (None, {"sheet": SHEET, "adjust_for": "Age"}, "Did you mean 'age'"),
        (None, {"adjust_for": "data:burden"}, "only 0 and 1"),
        (None, {"hidden_factors": 39}, "degrees of freedom"),
        (None, {"hidden_factors": -1}, "hidden_factors"),
        (SHEET["age"].where(IDS != "s3", np.inf), {}, "infinite for sample s3"),
        (SHEET["age"].astype(object).where(IDS != "s3", ">89"), {}, "'>89', for sample s3"),
        (SHEET.reset_index(drop=True), {}, "shares no id"),
        (IDS.to_series(), {}, "40 of 40 samples are alone"),
        (pd.to_datetime([*range(25), *[30, 31, 32] * 5], unit="D"), {}, "25 of 40 .* dates"),
        (SHEET["age"] * np.nan, {}, "leaves 0 samples"),
        (None, {"sheet": SHEET, "adjust_for": "age,lab"}, "repeat the flag"),
        (np.ones(3), {}, "3 rows for 40"),
        (FRAME.iloc[:, :36], {}, "degrees of freedom"),
    ],
)
def test_unusable_covariates_are_refused(covariates, asked, words):
    with pytest.raises(InputError, match=words):
        adjusted(covariates, **asked)


def test_naming_some_of_the_covariates_does_not_silently_take_all():
    with pytest.warns(DataWarning, match="also 'lab'"):
        assert adjusted(SHEET[["age", "lab"]], adjust_for="age").adjusted_for == ["age", "lab"]


def test_the_square_of_depth_costs_a_degree_of_freedom():
    with pytest.raises(InputError, match="take 2 degrees of freedom from 6"):
        adjusted(frame=COUNTS[:6], adjust_for="data:depth")


def test_a_config_may_give_one_name_for_a_list():
    own = {"layers": {"a": "a.tsv"}, "adjust_for": "2020", "traits": "age", "gene_sets": "a.gmt"}
    check_config({"datasets": {"study": own}})
    assert [own["adjust_for"], own["traits"], own["gene_sets"]] == [["2020"], ["age"], ["a.gmt"]]


def test_a_sheets_fault_names_the_flag_as_the_sheet_takes_it(save, tmp_path, capsys):
    sheet = tmp_path / "sheet.csv"
    SHEET.reset_index()[["lab", "age", "sample"]].to_csv(sheet, index=False)
    flags = ["estimate", save("a.csv", FRAME), "-o", str(tmp_path / "out")]
    flags += ["--sample-sheet", str(sheet), "--adjust-for", "lab"]
    assert main(flags) == 1
    assert "write --id-column sheet=" in capsys.readouterr().err
    followed = build_parser().parse_args([*flags, "--id-column", "sheet=sample"])
    assert list(read_dataset(settings_from(followed)).covariates["lab"]) == list(SHEET["lab"])


def test_a_hidden_factor_is_what_the_covariates_leave():
    hidden = np.random.default_rng(2).normal(size=N)
    frame = FRAME.add(SHEET["age"] / 5, axis=0) + np.outer(hidden, np.tile([1, -1], 30))
    factor = adjusted(SHEET["age"], frame, hidden_factors=1).covariates["hidden factor 1"]
    assert abs(np.corrcoef(factor, hidden)[0, 1]) > 0.9
    assert abs(np.corrcoef(factor, SHEET["age"])[0, 1]) < 1e-9


def test_no_hidden_factors_takes_a_datasets_away():
    data = adjusted(hidden_factors=2)
    assert len(adjusted(frame=data).adjusted_for) == 2
    assert adjusted(frame=data, hidden_factors=0).adjusted_for == []


def test_an_adjusted_cohort_has_calibrated_margins():
    config = {"icgc": {"adjust_for": ["mutation:burden"]}}
    check_config(config)
    assert dataset_settings(config, "icgc")["margins"] == "calibrated"
    assert dataset_settings(config, "paper")["margins"] == "heterocop"


def test_adjusting_for_depth_ends_the_warning_of_raw_counts(save):
    with pytest.warns(DataWarning, match="--adjust-for c:depth"):
        data = read_tables(save("c.csv", COUNTS))
    assert copulanet.estimate(data, adjust_for="c:depth").dataset.warnings == []


def test_a_cohorts_burden_counts_all_mutations():
    carried = MUTATIONS.stack().loc[lambda calls: calls == 1].index.to_frame(index=False)
    mutations = Layer(carried.set_axis([DONOR, MUTATION], axis=1), N, 30)
    config = {"prepare": {"min_carriers": 14}}
    check_config(config)
    layers = Expression(COUNTS, N, 50), Layer(FRAME, N, 60), mutations
    asked = {"adjust_for": ["mutation:burden", "rna:depth"]}
    data = build_cohort(*layers, config["prepare"], asked).dataset
    burden = data.covariates.loc[IDS, "mutation:burden"]
    np.testing.assert_allclose(burden, np.log1p(MUTATIONS.sum(axis=1)))
    np.testing.assert_array_equal(data.values.loc[IDS, "rna:g7"], COUNTS["g7"])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_covariates_unit_does_not_matter(unit):
    frame, age = FRAME.iloc[:, :5], SHEET[["age"]].astype(float)
    fits = [copulanet.estimate(frame, covariates=age * own) for own in (1, unit)]
    np.testing.assert_allclose(fits[0].rho, fits[1].rho, atol=1e-6)


@pytest.mark.slow
def test_a_sheet_in_extreme_units_is_checked_and_adjusted_for(tmp_path):
    age = SHEET["age"].astype(float)
    sheet = pd.DataFrame({"huge": age * 1e200, "tiny": FRAME["g59"] * 1e-200})
    fit = copulanet.analyse(FRAME.iloc[:, :30], tmp_path, sample_sheet=sheet, adjust_for=["huge"])
    plain = copulanet.estimate(FRAME.iloc[:, :30], covariates=age)
    np.testing.assert_allclose(fit.rho, plain.rho, atol=1e-6)
