"""What the page says, and what it keeps to itself."""

import numpy as np
import pandas as pd
import pytest
from report_page import rewrite_report

import copulanet
from copulanet.dataset import Dataset
from copulanet.network.drivers import check_layers
from copulanet.report.advice import advice, influences, proposed
from copulanet.report.meaning import describe_modules, meaning_lines
from copulanet.report.paths import WithoutFolders


def test_the_page_names_files_and_no_folder(study):
    text = (study / "report.html").read_text(encoding="utf-8")
    assert "rna.tsv" in text
    assert "Smith" not in text and study.parents[1].name not in text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/home/me/rna.tsv: samples are in rows.", "rna.tsv: samples are in rows."),
        ("/home/My Data/a.tsv says nothing of 'x/y'.", "a.tsv says nothing of 'x/y'."),
        ("see ~/a/b.tsv, and (/c/d/e.tsv)", "see b.tsv, and (e.tsv)"),
        (r"C:\Users\me\a.csv is empty", "a.csv is empty"),
        ("mg/dl, a / b / c and/or https://example.org/a/b.gtf", None),
    ],
)
def test_folders_are_cut_from_text(text, expected):
    assert WithoutFolders({})(text) == (expected or text)


def test_the_switch_leaves_the_samples_values_out(study, copy, open_report):
    assert "holds sample-level values" in (study / "report.html").read_text(encoding="utf-8")
    rewrite_report(copy, omit_sample_values=True)
    assert '"s149"' not in (copy / "report.html").read_text(encoding="utf-8")
    page = open_report(copy)
    assert page.find("#privacy").text.startswith("This file holds no sample-level values")
    assert page.run("return [data.values, document.querySelector('#trust img')]") == [None, None]
    page.open_pair("ESR1", "protein:p1")
    assert "95% interval" in page.find("#pair").text and not page.points()


def test_only_technical_columns_are_proposed_and_lost_samples_are_counted():
    random = np.random.default_rng(0)
    sheet = pd.DataFrame(random.normal(size=(100, 2)), columns=["batch", "weight"])
    values = sheet.to_numpy() @ random.normal(size=(2, 30)) + random.normal(size=(100, 30))
    dataset = Dataset.from_layers({"rna": pd.DataFrame(values)}, {"rna": "continuous"})
    sheet.loc[:6, "batch"] = sheet.loc[:2, "weight"] = np.nan
    dataset.sheet = sheet
    checks = check_layers(dataset)
    loud, quiet = (" ".join(say(checks, sheet)) for say in (advice, influences))
    assert proposed(checks) == ["batch"]
    assert "--adjust-for batch" in loud and "7 for batch" in loud and "weight" not in loud
    assert "weight explains" in quiet and "3 for weight" in quiet


@pytest.mark.parametrize(("layer", "locus"), [("rna", False), ("cna", True), ("mrna_cnt", False)])
def test_a_gene_set_does_not_headline_a_stretch_of_copy_number(study, layer, locus):
    variables = copulanet.load(study).variables.replace({"layer": {"rna": layer}})
    modules = describe_modules(study, variables)
    lines = " ".join(meaning_lines(study, modules))
    assert ("Second programme" in set(modules["title"])) != locus
    assert ("Second programme" in lines) != locus
    assert ("stretch of copy number" in lines) == locus
