"""Long tables, lists of mutations, files of one sample and GEO series. All data are made up."""

import gzip
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from copulanet import read_tables
from copulanet.errors import InputError
from copulanet.read.sample_files import read_layer

CASES = Path(__file__).parents[1] / "data" / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::copulanet.errors.DataWarning")


def table(path, **settings):
    sheet = read_layer({"file": str(path), **settings})
    frame = pd.DataFrame(sheet.numbers, sheet.rows, sheet.columns)
    frame = frame if sheet.samples_in == "rows" else frame.T
    frame.attrs = {"notes": " ".join(sheet.notes), "warnings": " ".join(sheet.warnings)}
    return frame


def advised(flag, message):
    value = re.search(f"--{flag} (.+?) \\(config", str(message))[1]
    return {flag.replace("-", "_"): shlex.split(value)[0].split(",")}


def refusal(path, **settings):
    with pytest.raises(InputError) as caught:
        table(path, **settings)
    return str(caught.value)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize("name", ["npx_long.csv", "sample_first.csv"])
def test_long_tables(name):
    values = read_tables({"p": CASES / "long-table" / name}).values
    assert (values.shape, values.loc["M01", "p:PROT1"]) == ((12, 5), 4.894)


@pytest.mark.parametrize("by", ["mouse", "what"])
def test_a_long_table_with_unknown_names_is_read_as_advised(tmp_path, by):
    index = pd.MultiIndex.from_product([[f"{c}{k:03}" for k in range(120)] for c in "mv"])
    long = pd.Series(np.arange(14400) / 4, index.set_names(["mouse", "what"]), name="how much")
    long.reset_index().sort_values(by).to_csv(path := tmp_path / "long.csv", index=False)
    found = table(path, **advised("long", refusal(path)))
    assert found.loc[long.unstack().index, long.unstack().columns].equals(long.unstack())


def test_visits_are_not_variables(tmp_path):
    rows = [f"p{p},v{v},{p + v},{p * v}\n" for p in range(6) for v in range(4)]
    path = write(tmp_path / "t.csv", "patient,visit,a,b\n" + "".join(rows))
    assert len(read_layer({"file": str(path)}).rows) == 24


def test_second_values_are_repeats_of_a_sample(tmp_path):
    text = (CASES / "long-table/sample_first.csv").read_text()
    path = write(tmp_path / "p.csv", text + "M01,PROT1,5.894\nM02,PROT1,4.028\n")
    with pytest.raises(InputError, match=r"several samples for 'M01'\."):
        read_tables(path)
    values = read_tables(path, repeated_samples="mean").values
    assert (values.shape, values.loc["M01", "p:PROT1"]) == ((12, 5), pytest.approx(5.394))


def test_absent_rows_are_missing_or_zero(tmp_path):
    text = (CASES / "long-table/sample_first.csv").read_text().replace("M02,PROT1,4.028\n", "")
    path = write(tmp_path / "p.csv", text)
    assert np.isnan(table(path).loc["M02", "PROT1"])
    assert table(path, blanks="zero").loc["M02", "PROT1"] == 0
    assert "Did you mean 'value'" in refusal(path, long=["sample", "feature", "valeu"])


@pytest.mark.parametrize("name", ["xena_mutations.tsv", "vep_terms.maf"])
def test_lists_of_mutations(name):
    found = table(CASES / "mutation-list" / name)
    assert (found.shape, found.attrs["warnings"]) == ((12, 4), "")
    assert sorted(found.index[found["ABC1"] == 1]) == ["M01", "M02", "M03", "M05", "M06"]


def test_a_list_with_unknown_names_is_read_as_advised(tmp_path):
    known = CASES / "mutation-list/xena_mutations.tsv"
    path = write(tmp_path / "m.tsv", known.read_text().replace("sample", "mouse"))
    assert table(path, **advised("mutations", refusal(path))).equals(table(known))


def test_rows_that_make_no_carrier(tmp_path):
    path = write(
        tmp_path / "m.maf",
        "Hugo_Symbol,Tumor_Sample_Barcode,Variant_Classification,Mutation_Status,"
        "Validation_Status,FILTER\n"
        "A,s1,splice_region_variant&missense_variant,Somatic,Valid,PASS\n"
        "A,s2,Missense_Mutation,Germline,,.\nA,s3,Missense_Mutation,,Wildtype,\n"
        "A,s4,Missense_Mutation,,Invalid,\nA,s5,Missense_Mutation,,Redacted,\n"
        "A,s6,Missense_Mutation,,,oxog\n",
    )
    found = table(path)
    assert found["A"].tolist() == [1, 0, 0, 0, 0, 0]
    said = found.attrs["warnings"]
    assert "1 germline, 1 wild-type, 1 invalid, 1 redacted, 1 failed by FILTER" in said
    assert table(path, failed_variants=True)["A"].tolist() == [1, 0, 0, 0, 0, 1]
    assert table(path, **advised("drop-columns", said))["A"].tolist() == [1, 1, 0, 0, 0, 0]


def test_a_file_of_one_sample_is_one_sample():
    found = table(CASES / "one-sample-file/star_a.tsv")
    assert (found.shape, found.loc["star_a", "ENSG90000000001.1"]) == ((1, 8), 1789)
    assert "holds one sample" in found.attrs["warnings"]


def test_a_pattern_or_its_files_are_one_layer():
    folder = CASES / "one-sample-file"
    advice = re.search(r"'([^']*htseq[^']*)'", refusal(folder))[1]
    for given in (advice, sorted(folder.glob("htseq_*"))):
        values = read_tables(given).values
        assert (values.shape, values.loc["htseq_1", "htseq:ENSG90000000001"]) == ((6, 8), 70)


TOOLS = {
    "{}/quant.sf": ("Name\tLength\tEffectiveLength\tTPM\tNumReads\n", "{}\t9\t8.000\t1.5\t{}.000"),
    "{}/abundance.tsv": ("target_id\tlength\teff_length\test_counts\ttpm\n", "{}\t9\t8\t{}\t1.5"),
    "{}.genes.results": (
        "gene_id\ttranscript_id(s)\tlength\teffective_length\texpected_count\tTPM\tFPKM\n",
        "{}\tt1,t2\t9.00\t8.00\t{}.00\t1.50\t2.50",
    ),
    "{}_ReadsPerGene.out.tab": ("N_unmapped\t5\t5\t5\nN_ambiguous\t1\t0\t0\n", "{}\t{}\t3\t3"),
    "{}.counts.txt": (
        "# x\nGeneid\tChr\tStart\tEnd\tStrand\tLength\ta.bam\n",
        "{}\t1\t2\t3\t+\t2\t{}",
    ),
}


def write_samples(folder, name):
    header, row = TOOLS[name]
    return [
        write(
            folder / name.format(f"s{k}"),
            header + "".join(row.format(f"G{g}", 10 * k + g) + "\n" for g in range(4)),
        )
        for k in range(6)
    ]


@pytest.mark.parametrize("name", TOOLS)
def test_each_tool_as_folder_pattern_or_files(tmp_path, name):
    files = write_samples(tmp_path, name)
    write(tmp_path / "run.log", "started\nfinished\n")
    folders = [[file.parent for file in files]] if "/" in name else []
    for given in (tmp_path, tmp_path / name.format("*"), files, *folders):
        values = read_tables(given).values
        assert list(values.index) == [f"s{k}" for k in range(6)]
        assert values.to_numpy().tolist() == [[10 * k + g for g in range(4)] for k in range(6)]


def test_a_stranded_library_is_pointed_out(tmp_path):
    for name in "ab":
        write(tmp_path / f"{name}.tab", "N_unmapped\t5\t5\t5\nA\t50\t1\t49\nB\t30\t2\t28\n")
    strand = advised("keep-columns", table(tmp_path).attrs["warnings"])
    assert table(tmp_path, **strand).loc["a"].tolist() == [49, 28]


def test_files_whose_genes_differ(tmp_path):
    write(tmp_path / "a.txt", "A\t1\nB\t2\nC\t3\n__no_feature\t9\n")
    write(tmp_path / "b.txt", "C\t6\nA\t4\n__no_feature\t9\n")
    write(tmp_path / "failed.txt", "")
    found = table(tmp_path)
    assert found.fillna(-1).to_numpy().tolist() == [[1, 2, 3], [4, -1, 6]]
    assert re.search(r"b\.txt lack.*failed\.txt", found.attrs["warnings"])
    write(tmp_path / "c.txt", "X\t6\nY\t4\n__no_feature\t9\n")
    assert "share few ids" in refusal(tmp_path)


def test_geo_series_matrix(tmp_path):
    text = (CASES / "geo/series_matrix.txt").read_text()
    path = tmp_path / "GSE_series_matrix.txt.gz"
    path.write_bytes(gzip.compress(('!Series_summary\t"a 5" dish, b"\n' * 200 + text).encode()))
    values = read_tables(path).values
    assert (values.shape, values.iloc[0, 0], values.index[0]) == ((8, 6), 7.7548, "GSM9000001")
    assert "truncated" in refusal(write(tmp_path / "cut.txt", text[: text.index('"906')]))
    empty = re.sub(r'"9\d\d_at.*\n', "", text)
    assert "supplementary" in refusal(write(tmp_path / "empty.txt", empty))


def test_a_long_table_in_parquet(tmp_path):
    rows = [(f"s{k}", name, k * step % 7) for k in range(8) for name, step in (("a", 1), ("b", 3))]
    pd.DataFrame(rows, columns=["who", "what", "level"]).to_parquet(tmp_path / "long.parquet")
    layer = {"file": tmp_path / "long.parquet", "long": ["who", "what", "level"]}
    values = read_tables({"x": layer}).values
    assert values.shape == (8, 2) and values.loc["s2", "x:b"] == 6
