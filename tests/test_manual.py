import os
import re
import subprocess
import sys

import pytest
from conftest import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^\s)]+)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    contents = prose(ROOT / "README.md").partition("## Manual")[2]
    assert set(re.findall(r"\(docs/(.*?)\)", contents)) == {own.name for own in DOCS.glob("*.md")}


@pytest.mark.slow
def test_the_tutorial_shows_what_its_code_prints(tmp_path):
    command = [sys.executable, ROOT / "scripts/refresh_tutorial.py", tmp_path]
    environment = os.environ | {"MPLBACKEND": "Agg"}
    result = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert result.returncode == 0 and "Warning" not in result.stderr, result.stderr
    shown, printed = ((own / "tutorial.md").read_text("utf-8") for own in (DOCS, tmp_path))
    assert shown == printed, "run scripts/refresh-tutorial, and reread the text around the changes"
    kept, drawn = ({png.name for png in own.glob("images/tutorial/*")} for own in (DOCS, tmp_path))
    assert kept == drawn
