import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulanet
from copulanet import DataWarning, InputError
from copulanet.network.traits import variable_table
from copulanet.read.gene_sets import read_gene_sets

N = 200


@pytest.fixture(scope="module")
def study():
    """Three blocks of 20 genes, 40 genes of noise, and a mutation that follows the first block."""
    random = np.random.default_rng(0)
    factors = random.normal(size=(N, 3))
    values = random.normal(size=(N, 100))
    values[:, :60] += 1.5 * np.repeat(factors, 20, axis=1)
    frame = pd.DataFrame(values, [f"s{k}" for k in range(N)], [f"rna:G{k}" for k in range(100)])
    frame["mutation:G0"] = 1.0 * (factors[:, 0] + random.normal(size=N) > 1.5)
    fit = copulanet.estimate(frame)
    return pd.DataFrame(factors, frame.index), fit, copulanet.find_modules(fit)


def module_of(modules, gene):
    return modules.variables.loc[f"rna:{gene}", "module"]


def genes(*span):
    return [f"G{k}" for k in range(*span)]


def made_up(layers, names, numbers):
    table = pd.DataFrame({"layer": layers, "name": names, "module": pd.array(numbers, "Int64")})
    return copulanet.Modules(table, pd.DataFrame(), "")


def test_each_kind_of_trait_recovers_its_latent_correlation(study):
    factors, fit, modules = study
    latent = 0.7 * factors[0] + 0.51**0.5 * np.random.default_rng(1).normal(size=N)
    traits = pd.DataFrame(
        {
            "weight": np.exp(latent),
            "ill": (latent > 0.5).map({True: "yes", False: "no"}),
            "stage": pd.qcut(latent, 3, ["low", "mid", "high"]),
            "site": pd.qcut(latent, 3, ["a", "b", "c"]).astype(str),
            "barcode": factors.index,
            "mouse_id": range(N),
            "species": "mouse",
        }
    )
    with pytest.warns(DataWarning) as caught:
        table = copulanet.relate_traits(modules, fit, traits[::-1])
    assert [str(own.message) for own in caught] == [
        "Skipped as a trait (like an id): 'barcode', 'mouse_id'.",
        "Skipped as a trait (constant): 'species'.",
    ]
    own = table[table["module"] == module_of(modules, "G0")].set_index(["trait", "level"])
    rising = [("weight", ""), ("ill", "yes"), ("stage", "low < mid < high"), ("site", "c")]
    assert own.loc[rising, "rho"].tolist() == pytest.approx([0.7] * 4, abs=0.12)
    assert own.loc[("site", "a"), "ci_high"] < 0
    assert table["q_value"].tolist() == pytest.approx(stats.false_discovery_control(table.p_value))


def test_traits_are_estimated_as_edges_are_given_the_covariates(study):
    factors, fit, _ = study
    batch = (factors[0] + factors[1]).rename("batch")
    trait = (batch + np.random.default_rng(2).normal(size=N)).rename("trait")
    trait.iloc[:9] = np.nan
    adjusted = copulanet.estimate(fit.dataset.values, covariates=batch)
    modules = copulanet.find_modules(adjusted)
    table = copulanet.relate_traits(modules, adjusted, trait).sort_values("module")
    edges = copulanet.estimate(modules.scores.assign(trait=trait), covariates=batch).edges()
    columns = ["rho", "n", "p_value", "ci_low", "ci_high"]
    np.testing.assert_allclose(table[columns], edges[edges["target"] == "trait"][columns], 1e-5)
    assert table["rho"].abs().max() < 0.2


def test_shuffled_traits_are_discovered_at_no_more_than_the_stated_rate(study):
    factors, fit, modules = study
    traits = pd.DataFrame({"a": factors[0], "b": factors[1] > 1.3, "c": factors[2].round()})
    random, rounds = np.random.default_rng(3), 100
    shuffled = (traits.set_axis(random.permutation(traits.index)) for _ in range(rounds))
    found = sum(copulanet.relate_traits(modules, fit, t)["q_value"].min() <= 0.05 for t in shuffled)
    assert found <= stats.binom.ppf(0.99, rounds, 0.05)


def test_a_variable_is_never_related_to_a_score_that_holds_it(study):
    _, fit, modules = study
    first, module = module_of(modules, "G0"), modules.variables["module"].copy()
    module["mutation:G0"] = pd.NA
    table, _ = variable_table(modules.scores, fit, module, 0.05)
    assert table.loc[0, ["module", "variable"]].tolist() == [first, "mutation:G0"]
    module["mutation:G0"] = first
    table, _ = variable_table(modules.scores, fit, module, 0.05)
    assert "mutation:G0" in set(table["variable"])
    assert (table["variable"].map(module.fillna(0)) != table["module"]).all()


def test_enrichment_is_fishers_test_on_distinct_measured_genes():
    layers = ["rna"] * 100 + ["protein"] * 5
    modules = made_up(layers, genes(100) + genes(5), [1] * 20 + [None] * 80 + [1] * 5)
    table = copulanet.enrich(modules, {"set": [*genes(12), "g50", "G0", "UNMEASURED"]})
    counts = ["overlap", "module_genes", "set_genes", "background"]
    assert table.loc[0, counts].tolist() == [12, 20, 13, 100]
    fisher = stats.fisher_exact([[12, 8], [1, 79]], "greater").pvalue
    assert table.loc[0, "p_value"] == pytest.approx(fisher, rel=1e-9, abs=0)
    assert table.loc[0, "genes"] == ", ".join(sorted(genes(12)))
    assert table.loc[0, "names_module"]


def test_a_module_of_a_panel_is_not_enriched_for_the_panel():
    layers = ["rna"] * 500 + ["protein"] * 20
    modules = made_up(layers, genes(500) + genes(20), [None] * 510 + [1] * 10)
    assert copulanet.enrich(modules, {"panel": genes(20)}).empty


def test_shuffled_gene_names_are_discovered_at_no_more_than_the_stated_rate():
    random, rounds = np.random.default_rng(4), 100
    sets = {f"set {k}": genes(10 * k, 10 * k + 60) for k in range(50)}
    numbers = np.repeat(np.arange(1, 7), 100)
    assert copulanet.enrich(made_up("rna", genes(600), numbers), sets)["names_module"].sum() == 6
    shuffled = (made_up("rna", random.permutation(genes(600)), numbers) for _ in range(rounds))
    found = sum(len(copulanet.enrich(own, sets)) > 0 for own in shuffled)
    assert found <= stats.binom.ppf(0.99, rounds, 0.05)


@pytest.mark.slow
def test_ensembl_ids_are_reported_and_a_gtf_is_the_remedy(tmp_path):
    ids = [f"ENSG{k:011}" for k in range(50)]
    modules = made_up("rna", [f"{own}.7" for own in ids], [1] * 10 + [None] * 40)
    with pytest.warns(DataWarning, match="None of the 50 .*'ENSG00000000000'.*'G0'.*--gtf"):
        assert copulanet.enrich(modules, {"set": genes(10)}).empty
    rows = [
        f'{contig}\t.\tgene\t1\t9\t.\t+\t.\tgene_id "{own}.2"; gene_name "G{k}";\n'
        for k, own in enumerate(ids)
        for contig in ("chrX", "chrY")
    ]
    (tmp_path / "genes.gtf").write_text("".join(rows))
    table = copulanet.enrich(modules, {"a": genes(10), "b": ids[:10]}, tmp_path / "genes.gtf")
    assert table["genes"].tolist() == [", ".join(genes(10))] * 2


def test_a_trait_that_the_covariates_determine_is_named(study):
    factors, fit, _ = study
    lab = pd.Series(np.resize(["a", "b"], N), factors.index, name="lab")
    fit = copulanet.estimate(fit.dataset.values, covariates=lab)
    traits = pd.DataFrame({"people": lab.map({"a": "CEU", "b": "YRI"}), "weight": factors[0]})
    with pytest.warns(DataWarning, match="determined by the covariates.*'people: YRI'"):
        found = copulanet.relate_traits(copulanet.find_modules(fit), fit, traits)
    assert set(found["trait"]) == {"weight"}
    assert found.notna().all(axis=None)


def test_a_fit_is_not_taken_for_modules(study):
    _, fit, modules = study
    with pytest.raises(InputError, match="find_modules"):
        copulanet.relate_traits(fit, modules)
    with pytest.raises(InputError, match="find_modules"):
        copulanet.enrich(fit, {"a": genes(5)})


def test_a_list_with_a_gene_a_line_is_not_silently_untested(study, tmp_path):
    (tmp_path / "a.gmt").write_text("".join(f"a\tna\t{gene}\n" for gene in genes(20)))
    with pytest.warns(DataWarning, match="none was tested"):
        assert copulanet.enrich(study[2], tmp_path / "a.gmt").empty


def test_genes_between_commas_all_count(tmp_path):
    (tmp_path / "a.gmt").write_text("a\tna\tX, Y,Z\nb\tna\t7157,672\nc\tna\tX,-0.5\tY,1\n")
    found = [own.genes for own in read_gene_sets(tmp_path / "a.gmt")]
    assert found == [("X", "Y", "Z"), ("7157", "672"), ("X", "Y")]


def test_gmt_files_as_they_are_written(tmp_path):
    path = tmp_path / "sets.gmt.gz"
    path.write_bytes(gzip.compress(b"\xef\xbb\xbfa\t\tX,1.0\tY\t\r\n\r\nempty\turl\r\nb\turl\tZ"))
    assert read_gene_sets([path, path]) == [("a", "sets", ("X", "Y")), ("b", "sets", ("Z",))]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a\t\tX\nb,url,X,Y\n", "line 2: .* has no tab"),
        (b"", "holds no set"),
        (b"set\tgene\na\tX\n", "holds no set"),
        (b"PK\x03\x04\0\0", "not a text file"),
        (gzip.compress(b"a\t\tX")[:-9], "cannot be read"),
    ],
    ids=["commas", "empty", "long", "binary", "cut"],
)
def test_a_bad_gmt_file_gets_one_message(tmp_path, content, message):
    (tmp_path / "bad.gmt").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.gmt.*{message}"):
        read_gene_sets(tmp_path / "bad.gmt")


@pytest.mark.slow
def test_analyse_writes_what_python_returns(study, tmp_path):
    factors, fit, _ = study
    sheet = pd.DataFrame({"<b>weight": factors[0], "batch": factors[2] > 0})
    gmt, out = tmp_path / "sets.gmt", tmp_path / "out"
    gmt.write_text("\t".join(["=first", "", *genes(20)]))
    given = {"sample_sheet": sheet, "adjust_for": "batch", "gene_sets": gmt}
    fit = copulanet.analyse(fit.dataset.values, out, **given)
    modules = copulanet.find_modules(fit)
    scores = pd.read_csv(out / "module_scores.tsv", sep="\t", index_col="sample")
    np.testing.assert_allclose(scores, modules.scores, atol=1e-8)
    written = pd.read_csv(out / "module_traits.tsv", sep="\t")
    assert set(written["trait"]) == {"<b>weight"}
    np.testing.assert_allclose(written["rho"], copulanet.relate_traits(modules, fit)["rho"], 1e-6)
    names = pd.read_csv(out / "module_names.tsv", sep="\t", index_col="module")
    assert names.loc[module_of(modules, "G0"), ["name", "trait"]].tolist() == [
        "'=first",
        "<b>weight",
    ]
    assert "Gene sets name 1 module." in (out / "summary.txt").read_text()
    assert "&lt;b&gt;weight" in (out / "report.html").read_text()
    for name, message in ("<b>wieght", "Did you mean '<b>weight'"), ("batch", "is adjusted for"):
        with pytest.raises(InputError, match=message):
            copulanet.relate_traits(modules, fit, name)


@pytest.mark.slow
def test_a_module_of_the_liver_follows_body_weight(reference_data):
    folder = reference_data("liver/female_expr.tsv.gz").parent
    data = copulanet.read_tables(
        folder / "female_expr.tsv.gz", sample_sheet=folder / "female_traits.tsv.gz"
    )
    fit = copulanet.estimate(data)
    modules = copulanet.find_modules(fit)
    best = copulanet.relate_traits(modules, fit, "weight_g").iloc[0]
    assert abs(modules.scores[best["module"]].corr(data.sheet["weight_g"])) >= 0.59
    assert best["q_value"] < 1e-6


@pytest.mark.slow
def test_glioblastomas_modules_are_named_and_the_immune_one_falls_with_purity(
    reference_data, tmp_path
):
    data = copulanet.read_tables(
        {"rna": {"file": reference_data("gbm/rna_counts.tsv.gz"), "normalise": "deseq2"}},
        sample_sheet=reference_data("gbm/clinical.tsv.gz"),
    )
    counts = pd.read_csv(reference_data("gbm/rna_counts.tsv.gz"), sep="\t", index_col=0)
    expressed = data.variables["name"].isin(counts.index[counts.median(axis=1) >= 10])
    data.values = data.values.loc[:, expressed]
    copulanet.analyse(data, tmp_path, gene_sets=reference_data("genesets/reactome.gmt"))
    names = pd.read_csv(tmp_path / "module_names.tsv", sep="\t", index_col="module")["name"]
    assert names.str.contains("Cell Cycle").any()
    assert names.str.contains("Translation|Peptide chain elongation").any()
    traits = pd.read_csv(tmp_path / "module_traits.tsv", sep="\t")
    immune = traits["module"].isin(names.index[names.str.contains("Immune System", na=False)])
    assert traits["rho"][immune & (traits["trait"] == "ABSOLUTE")].min() < -0.6
