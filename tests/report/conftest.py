import os
import shutil

import numpy as np
import pandas as pd
import pytest
from report_page import AWKWARD_NAMES, Page, analyse
from selenium import webdriver

CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1366,900",
]


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in *CHROMIUM_FLAGS, f"--user-data-dir={tmp_path_factory.mktemp('chromium')}":
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given the driver's path, Selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


@pytest.fixture
def open_report(browser):
    """Open a folder's report. The test fails if the page logs or requests anything."""
    pages = []

    def open_(folder):
        pages.append(Page(browser, folder / "report.html"))
        return pages[-1]

    yield open_
    for page in pages:
        assert page.console() == []
        assert page.requests() == [page.address]


@pytest.fixture
def copy(study, tmp_path):
    return shutil.copytree(study, tmp_path / "copy")


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """Results with two modules across two layers, awkward names, and rare mutations."""
    random, n = np.random.default_rng(1), 150
    first, second = random.normal(size=(2, n, 1))

    def following(factor, names, loadings):
        return pd.DataFrame(factor * loadings + random.normal(size=(n, len(names))), columns=names)

    rna = [
        following(first, [*AWKWARD_NAMES, "ESR1", "ESR10"], [3, 2, -2, 1, 1]),
        following(second, ["a", "b", "c"], [2, 2, -1]),
    ]
    layers = {
        "rna": pd.concat(rna, axis=1).assign(lonely=random.normal(size=n)),
        "protein": following(first, ["p1", "p2"], [1, -1]).join(following(second, ["p3"], [1])),
        "mutation": pd.DataFrame({f"m{k}": (np.arange(n) // 2 == k).astype(int) for k in range(4)}),
    }
    layers["mutation"]["TP53"] = (first[:, 0] + random.normal(size=n) / 2 > 0.5).astype(int)
    layers["mutation"]["PTEN"] = (first[:, 0] + random.normal(size=n) / 2 > 0).astype(int)
    layers["sheet"] = pd.DataFrame({"weight": second[:, 0] + random.normal(size=n) / 2})
    folder = tmp_path_factory.mktemp("study") / "Smith, J. data"
    folder.mkdir()
    (folder / "sets.gmt").write_text("Second programme\t\ta\tb\tc\tp3\n")
    flags = "--sample-sheet", folder / "sheet.tsv", "--gene-sets", folder / "sets.gmt"
    return analyse(folder, layers, "--direct-links", *flags)
