import gzip
import socket

import pandas as pd
import pytest

from copulanet.errors import DataWarning, InputError
from copulanet.icgc.annotate import COLUMNS, annotate_mutations

BLCA = "icgc/simple_somatic_mutation.open.BLCA-US.DO555.tsv.gz"
ESCA = "icgc/simple_somatic_mutation.open.ESCA-CN.sample.tsv.gz"
ENSEMBL = "ensembl/ensembl75_genes.gtf.gz"

GENES = [("1", 100, 200, "G1", "ZED"), ("1", 150, 300, "G2", "ABE"), ("MT", 10, 50, "G3", "MITO")]
MUTATIONS = [("MU1", "1", 160, 160, "G1"), ("MU2", "1", 500, 500, ""), ("MU3", "MT", 20, 20, "G3")]


def write(path, text):
    path.write_bytes(gzip.compress(text.encode()) if path.suffix == ".gz" else text.encode())
    return path


def write_gtf(folder, genes=GENES, header="#!genome-build GRCh37.p13\n", name="genes.gtf.gz"):
    rows = [
        f"{contig}\tx\t{feature}\t{start}\t{end + more}\t.\t-\t.\t"
        f'gene_id "{id}"; gene_name "{name}";\n'
        for contig, start, end, id, name in genes
        for feature, more in [("gene", 0), ("exon", 1000)]
    ]
    return write(folder / name, header + "".join(rows))


def write_mutations(folder, mutations=MUTATIONS, build="GRCh37"):
    columns = ["icgc_mutation_id", "chromosome", "chromosome_start", "chromosome_end"]
    table = pd.DataFrame(mutations * 2, columns=[*columns, "gene_affected"])
    table = table.assign(assembly_version=build, consequence_type="missense_variant")
    return write(folder / "mutations.tsv.gz", table.to_csv(sep="\t", index=False))


@pytest.mark.parametrize("name", ["genes.gtf", "genes.gtf.gz"])
def test_a_row_a_mutation_with_no_network_and_no_files_left(tmp_path, monkeypatch, name):
    paths = write_mutations(tmp_path), write_gtf(tmp_path, name=name)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("PYENSEMBL_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("used the network"))
    table = annotate_mutations(*paths)
    assert list(table.columns) == COLUMNS
    assert table.to_numpy().tolist() == [
        ["mutation:MU1", "1", 160, 160, "ABE, ZED", "G2, G1"],
        ["mutation:MU2", "1", 500, 500, "", ""],
        ["mutation:MU3", "MT", 20, 20, "MITO", "G3"],
    ]
    assert set(tmp_path.iterdir()) == set(paths)


def test_both_ends_of_genes_and_deletions_count(tmp_path):
    spans = [(99, 99), (100, 100), (300, 300), (301, 301), (90, 100), (90, 400)]
    mutations = [(f"MU{k}", "1", *span, "") for k, span in enumerate(spans)]
    table = annotate_mutations(write_mutations(tmp_path, mutations), write_gtf(tmp_path))
    assert table["genes"].tolist() == ["", "ZED", "ABE", "", "ZED", "ABE, ZED"]


@pytest.mark.parametrize(
    ("ids", "kept"), [(["MU3", "mutation:MU1", "MU9"], ["mutation:MU1", "mutation:MU3"]), ([], [])]
)
def test_only_the_ids_asked_for_and_present(tmp_path, ids, kept):
    table = annotate_mutations(write_mutations(tmp_path), write_gtf(tmp_path), ids)
    assert list(table.columns) == COLUMNS
    assert table["id"].tolist() == kept


def test_a_file_with_no_mutations(tmp_path):
    assert annotate_mutations(write_mutations(tmp_path, []), write_gtf(tmp_path)).empty


@pytest.mark.parametrize("side", ["gtf", "mutations"])
def test_chr_prefix(tmp_path, side):
    ucsc = {"1": "chr1", "MT": "chrM"}
    genes = [(ucsc[c], *rest) for c, *rest in GENES] if side == "gtf" else GENES
    mutations = MUTATIONS if side == "gtf" else [(m, ucsc[c], *rest) for m, c, *rest in MUTATIONS]
    table = annotate_mutations(write_mutations(tmp_path, mutations), write_gtf(tmp_path, genes))
    assert table["genes"].tolist() == ["ABE, ZED", "", "MITO"]


def test_an_id_on_two_chromosomes_and_a_gene_with_no_symbol(tmp_path):
    gtf = write_gtf(tmp_path, [("X", 1, 9, "G1", ""), ("Y", 1, 9, "G1", "")])
    table = annotate_mutations(write_mutations(tmp_path, [("MU1", "Y", 5, 5, "G1")]), gtf)
    assert table["genes"].tolist() == ["G1"]


@pytest.mark.parametrize(
    ("gtf", "message"),
    [
        ({"header": "#!genome-build GRCh38.p14\n"}, "genome build GRCh38.* is GRCh37"),
        ({"header": "#!genome-build hg38\n"}, "genome build GRCh38"),
        ({"header": "", "genes": [("1", 900, 990, "G1.4", "ZED")]}, "another genome build"),
        ({"genes": [("NC_000001.10", 100, 200, "G1", "ZED")]}, "shares no chromosome"),
        ({"genes": []}, "no rows with `gene`"),
        ({"header": "1\tx\tgene\t1\t9\t.\t+\t.\tID=G1\n"}, "line 1: .*GFF3"),
    ],
)
def test_unsuitable_gtf(tmp_path, gtf, message):
    with pytest.raises(InputError, match=rf"genes\.gtf\.gz.*{message}"):
        annotate_mutations(write_mutations(tmp_path), write_gtf(tmp_path, **gtf))


def test_mixed_builds(tmp_path):
    mutations = write_mutations(tmp_path, build=["GRCh37", "GRCh38"] * 3)
    with pytest.raises(InputError, match="mixes the genome builds GRCh37 and GRCh38"):
        annotate_mutations(mutations, write_gtf(tmp_path))


def test_a_build_that_cannot_be_checked_warns(tmp_path):
    gtf = write_gtf(tmp_path, [("1", 100, 200, "other", "ZED")], header="")
    with pytest.warns(DataWarning, match="could not be checked"):
        assert annotate_mutations(write_mutations(tmp_path), gtf)["genes"][0] == "ZED"


@pytest.mark.parametrize("place", [("", 5, 5), ("1", "", ""), ("1", 9, 5)])
def test_a_mutation_with_no_position(tmp_path, place):
    mutations = write_mutations(tmp_path, [*MUTATIONS, ("MU7", *place, "")])
    with pytest.raises(InputError, match="MU7 has no valid position"):
        annotate_mutations(mutations, write_gtf(tmp_path))


@pytest.mark.parametrize("which", [0, 1])
@pytest.mark.parametrize(
    "damage", [lambda data: data[:-20], lambda data: data[:30] + bytes(20) + data[50:]]
)
def test_corrupt_gzip(tmp_path, which, damage):
    paths = write_mutations(tmp_path), write_gtf(tmp_path)
    paths[which].write_bytes(damage(paths[which].read_bytes()))
    with pytest.raises(InputError, match=paths[which].name):
        annotate_mutations(*paths)


def test_missing_gtf(tmp_path):
    with pytest.raises(InputError, match=r"absent\.gtf cannot be read"):
        annotate_mutations(write_mutations(tmp_path), tmp_path / "absent.gtf")


@pytest.mark.parametrize(("name", "count"), [(BLCA, 282), (ESCA, 72)])
@pytest.mark.slow
def test_contains_every_gene_that_icgc_places_a_mutation_inside(reference_data, name, count):
    table = annotate_mutations(reference_data(name), reference_data(ENSEMBL))
    ours = {(row.id, gene) for row in table.itertuples() for gene in row.gene_ids.split(", ")}
    rows = pd.read_csv(reference_data(name), sep="\t").dropna(subset="gene_affected")
    rows = rows[~rows["consequence_type"].str.contains("stream_gene")]
    theirs = set(zip("mutation:" + rows["icgc_mutation_id"], rows["gene_affected"], strict=True))
    assert len(table) == count
    assert len(theirs) >= count * 0.9
    assert theirs <= ours


def test_known_positions(tmp_path, reference_data):
    known = [
        ("MU5219", "3", 178936091, 178936091, "ENSG00000121879"),
        ("MU2186353", "1", 28920546, 28920546, ""),
    ]
    table = annotate_mutations(write_mutations(tmp_path, known), reference_data(ENSEMBL))
    assert table["genes"].tolist() == ["PIK3CA", "RAB42, TAF12"]


def test_real_genes_moved_as_by_another_build_are_refused(tmp_path, reference_data):
    genes = pd.read_csv(reference_data(ENSEMBL), sep="\t", header=None, dtype={0: str}, quoting=3)
    genes[[3, 4]] += 100_000
    genes.to_csv(tmp_path / "moved.gtf", sep="\t", header=False, index=False, quoting=3)
    with pytest.raises(InputError, match="another genome build"):
        annotate_mutations(reference_data(BLCA), tmp_path / "moved.gtf", ["MU91635603"])
