import numpy as np
import pandas as pd
import pytest

import copulanet
from copulanet import DataWarning, InputError, read_tables

SAMPLES = [f"{k:03}" for k in range(12)]


@pytest.fixture
def save(tmp_path):
    def write(name, table):
        table.to_csv(tmp_path / name, sep="\t")
        return tmp_path / name

    return write


def noise(columns, index=SAMPLES, heading="sample", seed=0):
    values = np.random.default_rng(seed).normal(size=(len(index), len(columns))).round(4)
    return pd.DataFrame(values, pd.Index(index, name=heading), list(columns))


def reasons(dataset):
    return {row["id"]: row["reason"] for row in dataset.dropped}


def test_samples_are_matched_by_id_whichever_way_they_run(save):
    first, second = noise("abc", heading=None), noise("xyz", heading=None, seed=1)
    dataset = read_tables([save("one.tsv", first), save("two.tsv", second[:0:-1].T)])
    np.testing.assert_array_equal(dataset.values, np.hstack([first, second])[1:])
    assert list(dataset.values.index) == SAMPLES[1:]
    assert reasons(dataset) == {"000": "not in two"}
    assert "two.tsv: samples are in columns (its columns share" in dataset.notes[1]


def test_all_samples_can_be_kept(save):
    files = [save("one.tsv", noise("ab")), save("two.tsv", noise("xy")[3:])]
    fit = copulanet.estimate(read_tables(files, keep_samples="all"))
    assert (fit.n.loc["one:a", "one:b"], fit.n.loc["one:a", "two:x"]) == (12, 9)


def test_an_unclear_layout_is_asked_about(save):
    path = save("one.tsv", noise("abcdef", heading=None))
    with pytest.raises(InputError, match="--samples-in one=rows"):
        read_tables(path)
    with pytest.raises(InputError, match="cannot tell"):
        read_tables([path, save("two.tsv", noise("abcdef", heading=None))])
    assert read_tables({"one": {"file": path, "samples_in": "columns"}}).values.shape == (6, 12)


def test_shared_genes_do_not_pass_for_samples(save):
    genes = ["TP53", "EGFR", "X", "Y", "Z", "W"]
    files = [save(f"{k}.tsv", noise(genes, [k + s for s in SAMPLES], None).T) for k in "pq"]
    with pytest.raises(InputError, match=r"(?s)0 sample ids in common.*'p000'.*'q000'.*--match"):
        read_tables(files)


def test_tcga_never_mixes_tumour_and_normal(save):
    patients = [f"TCGA-AB-{k:04}" for k in range(6)]
    rna = noise("ab", [f"{p}-{kind}A-11R" for kind in ("11", "01") for p in patients])
    protein = noise("xy", [f"{p}-01A-21".replace("-", ".") for p in patients])
    files = [save("rna.tsv", rna), save("protein.tsv", protein)]
    dataset = read_tables(files, match="tcga")
    np.testing.assert_array_equal(dataset.values.loc[patients], np.hstack([rna[6:], protein]))
    assert len(dataset.dropped) == 6
    with pytest.raises(InputError, match="has no normal sample"):
        read_tables(files, match="tcga", tcga_tissue="normal")


def test_repeated_samples_need_a_rule(save):
    table = pd.DataFrame({"a": [1, 4, 5, 6, 7, 9], "m": [0, 1, 0, 1, 0, 0]}, list("ppqrst"))
    path = save("t.tsv", table.rename_axis("sample"))
    with pytest.raises(InputError, match=r"several samples for 'p'.*--repeated-samples"):
        read_tables(path)
    assert read_tables(path, repeated_samples="mean").values.loc["p"].tolist() == [2.5, 1]
    assert read_tables(path, repeated_samples="first").values.loc["p"].tolist() == [1, 0]


@pytest.mark.parametrize("samples_in", ["rows", "columns"])
def test_text_variables(save, samples_in):
    table = noise("a").assign(
        smoker=["Yes", "no", "yes", None] * 3,
        status=["WT", "mutant"] * 6,
        stage=["II", "I", "III"] * 4,
        site=["lung", "liver", "bone"] * 4,
        flat=1,
        blank=np.nan,
    )
    layer = {
        "file": save("c.tsv", table if samples_in == "rows" else table.T),
        "samples_in": samples_in,
        "categories": {"stage": ["I", "II", "III"]},
        "types": {"a": "discrete"},
    }
    with pytest.warns(DataWarning, match="left out the text variables 'site'.*--categories"):
        dataset = read_tables({"c": layer})
    np.testing.assert_array_equal(
        dataset.values.iloc[:4, 1:].T, [[1, 0, 1, np.nan], [0, 1, 0, 1], [1, 0, 2, 1]]
    )
    assert dataset.variables.loc["c:status", "coding"] == "WT = 0, mutant = 1"
    assert set(dataset.variables["type"]) == {"discrete"}
    assert reasons(dataset) == {
        "c:site": "text with no order",
        "c:flat": "constant",
        "c:blank": "empty",
    }


@pytest.mark.parametrize("turn", [False, True])
def test_a_stray_word_gives_its_cell(save, turn):
    table = noise("abc").astype(object)
    table.loc["004", "b"] = "failed"
    layer = {
        "file": save("t.tsv", table.T if turn else table),
        "samples_in": "columns" if turn else "rows",
    }
    place = "line 3, row 'b', column '004'" if turn else "line 6, row '004', column 'b'"
    with pytest.raises(InputError, match=f"t.tsv, {place}: 'failed' is not a number"):
        read_tables({"t": layer})


def test_a_sample_absent_from_a_maf_is_unknown_unless_sequenced(save, tmp_path):
    rows = [
        f"TP53\t{s}\t{'Silent' if k % 2 else 'Missense_Mutation'}"
        for k, s in enumerate(SAMPLES[:6])
    ]
    maf, listed = tmp_path / "m.maf", tmp_path / "sequenced.txt"
    maf.write_text(
        "\n".join(["Hugo_Symbol\tTumor_Sample_Barcode\tVariant_Classification", *rows, ""])
    )
    listed.write_text("\n".join(SAMPLES[:9]))
    layers = {"p": save("p.tsv", noise("ab")), "m": {"file": maf}}
    assert read_tables(layers, keep_samples="all").values["m:TP53"].count() == 6
    layers["m"]["sequenced"] = listed
    carried = read_tables(layers, keep_samples="all").values["m:TP53"]
    np.testing.assert_array_equal(carried, [1, 0] * 3 + [0] * 3 + [np.nan] * 3)


def test_selection(save):
    table = (noise("abc") * [1, 9, 5]).assign(rare=[1] + [0] * 11, common=[0, 1] * 6)
    path = save("t.tsv", table)
    assert list(read_tables({"t": {"file": path, "top": 2}}).variables["name"]) == ["b", "c"]
    assert list(reasons(read_tables({"t": {"file": path, "min_carriers": 2}}))) == ["t:rare"]


def test_a_misspelt_setting_is_refused(save):
    path = save("t.tsv", noise("abc"))
    with pytest.raises(InputError, match="Did you mean 'normalise'"):
        read_tables({"t": {"file": path, "normalize": "deseq2"}})
    with pytest.raises(InputError, match="no variable 'd'"):
        read_tables({"t": {"file": path, "types": {"d": "discrete"}}})


def test_two_valued_text_in_a_frame():
    fit = copulanet.estimate(pd.DataFrame({"x": range(6), "y": ["no"] * 3 + ["Yes"] * 3}))
    assert fit.rho.loc["x", "y"] == 1
    assert fit.variables.loc["y", "coding"] == "no = 0, Yes = 1"


def test_too_many_variables_for_memory():
    with pytest.raises(InputError, match="25,001 columns"):
        copulanet.estimate(np.zeros((5, 25_001)))


def test_library_sizes_in_real_counts(reference_data):
    def median_rho(dataset):
        rho = copulanet.estimate(dataset.values.iloc[:, ::40]).rho.to_numpy()
        return np.median(rho[np.triu_indices(len(rho), 1)])

    path = reference_data("pickrell/counts.tsv.gz")
    with pytest.warns(DataWarning, match="raw counts.*--normalise"):
        assert median_rho(read_tables(path)) == pytest.approx(0.34, abs=0.03)
    normalised = read_tables({"rna": {"file": path, "normalise": "deseq2"}})
    assert abs(median_rho(normalised)) < 0.07


@pytest.mark.filterwarnings("ignore::copulanet.DataWarning")
def test_real_files_as_they_are(reference_data):
    assert read_tables(reference_data("brca/data.csv")).values.shape == (250, 278)
    acc = read_tables(sorted(reference_data("acc").iterdir()), match="tcga")
    assert len(acc.values) == 43
    assert acc.variables["layer"].nunique() == 5
    for path in reference_data("cbioportal").glob("data_*"):
        values = read_tables(path).values
        assert values.index.str.startswith("TCGA-").mean() > 0.5, path
        assert not values.columns.str.contains("Entrez").any()


@pytest.fixture
def counts():
    rng = np.random.default_rng(0)
    means = np.outer(np.linspace(0.4, 2, 12), rng.integers(50, 500, 20))
    return pd.DataFrame(rng.poisson(means), pd.Index(SAMPLES, name="sample")).add_prefix("g")


def test_coded_text_is_not_normalised(save, counts):
    def read(table):
        return read_tables({"t": {"file": save("t.tsv", table), "normalise": "deseq2"}}).values

    values = read(counts.assign(sex=["M", "F"] * 6))
    assert values.pop("t:sex").tolist() == [1, 0] * 6
    pd.testing.assert_frame_equal(values, read(counts))


@pytest.mark.parametrize("change", [np.log2, lambda table: table % 2, lambda table: table / 2000])
def test_only_counts_are_normalised(save, counts, change):
    with pytest.raises(InputError, match="not raw counts"):
        read_tables({"t": {"file": save("t.tsv", change(counts)), "normalise": "poscounts"}})


def test_ids_that_nearly_match_are_pointed_out(save):
    padded = save("p.tsv", noise("ab", [f"{k:02}" for k in range(20)]))
    with pytest.warns(DataWarning, match="10 ids differ only.*'00' in .*p.tsv and '0' in"):
        read_tables([padded, save("q.tsv", noise("xy", [str(k) for k in range(20)]))])
    with pytest.raises(InputError, match="20 ids differ only"):
        read_tables([padded, save("r.tsv", noise("xy", [f"X{k:02}" for k in range(20)]))])


def test_tcga_sample_types(save):
    patients = [f"TCGA-AB-{k:04}" for k in range(6)]
    table = noise("ab", [f"{p}-{kind}" for kind in ("06", "01", "11") for p in patients])
    path = save("t.tsv", table)
    first = read_tables(path, match="tcga", repeated_samples="first")
    np.testing.assert_array_equal(first.values, table[6:12])
    with pytest.warns(DataWarning, match="mix TCGA tumours and normal"):
        read_tables(path)
    with pytest.raises(InputError, match="needs --match"):
        read_tables(path, tcga_tissue="normal")


def test_a_xena_matrix_is_headed_sample(save):
    table = noise(["TP53", "EGFR"], [f"TCGA-AB-{k:04}-01" for k in range(6)])
    assert read_tables(save("t.tsv", table.T.rename_axis("sample"))).values.shape == (6, 2)


def test_weak_evidence_does_not_make_samples_of_genes(save, counts):
    with pytest.raises(InputError, match="cannot tell"):
        read_tables(save("t.tsv", counts.rename_axis(None).T.assign(level=np.arange(20) + 0.5)))
    genes = [f"YAL{k}C" for k in range(600)]
    files = [save(f"{k}.tsv", noise(genes, [k + s for s in SAMPLES], None).T) for k in "pq"]
    with pytest.raises(InputError, match="cannot tell"):
        read_tables(files)


def test_statistics_are_not_samples(save):
    table = noise("ab").T.rename_axis("gene").assign(baseMean=1.5, padj=0.1)
    with pytest.warns(DataWarning, match="'baseMean', 'padj' are statistics"):
        assert list(read_tables(save("t.tsv", table)).values.index) == SAMPLES


@pytest.mark.parametrize(
    ("absent", "present"),
    [("never", "ever"), ("unmethylated", "methylated"), ("Not amplified", "Amplified")],
)
def test_a_negation_is_0_and_unknown_is_missing(save, absent, present):
    table = noise("a").assign(x=[present, absent, "Unknown"] * 4)
    for dataset in read_tables(save("t.tsv", table)), copulanet.estimate(table).dataset:
        np.testing.assert_array_equal(dataset.values.iloc[:3, 1], [1, 0, np.nan])


def test_categories_cannot_repeat(save):
    path = save("t.tsv", noise("a").assign(x=list("abc") * 4))
    with pytest.raises(InputError, match="repeat one"):
        read_tables({"t": {"file": path, "categories": {"x": list("abAc")}}})


def test_settings_from_python(save):
    path = save("t.tsv", noise("abcd"))
    layer = {"file": path, "exclude": ("a",), "types": {"a": "discrete"}, "normalise": None}
    assert read_tables({"t": layer | {"top": np.int64(2)}}).values.shape == (12, 2)
    with pytest.raises(InputError, match="Give it to `estimate`"):
        read_tables(path, margins="heterocop")
    with pytest.raises(InputError, match="setting of one layer"):
        read_tables(path, samples_in="rows")
    with pytest.raises(InputError, match="reads files"):
        read_tables(noise("ab"))


def test_a_dataset_can_be_changed_before_and_after_its_estimate(save):
    dataset = read_tables(save("t.tsv", noise("ab").assign(c=[0, 1] * 6)))
    dataset.values = dataset.values[["t:c", "t:a"]].copy()
    fit = copulanet.estimate(dataset)
    expected = copulanet.estimate(dataset.values).edges()
    dataset.values.iloc[:6] = 0.0
    fit.variables.index = fit.variables.index[::-1]
    pd.testing.assert_frame_equal(fit.edges(), expected)
