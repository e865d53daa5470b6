"""Make results for the report's tests, and use the page as a reader does."""

import json
import subprocess
import sys

from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from copulanet import load
from copulanet.files import read_json
from copulanet.report import write_report

INSIDE = ("data:", "blob:")
AWKWARD_NAMES = ["<script>", "</script><img src=x onerror=alert(1)>", "<!-- {{ 7*7 }} & é"]


def rewrite_report(folder, **settings):
    write_report(load(folder), folder, read_json(folder / "settings.json") | settings, "")


def analyse(folder, layers, *flags):
    """Run the command on a table a layer; return the folder of results."""
    for name, table in layers.items():
        table = table.rename(index="s{}".format).rename_axis("sample")
        table.to_csv(folder / f"{name}.tsv", sep="\t")
    tables = [folder / f"{name}.tsv" for name in layers if name != "sheet"]
    command = [sys.executable, "-m", "copulanet", "estimate", *tables, "-o", "out", *flags]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    rewrite_report(folder / "out", file=AWKWARD_NAMES[1])
    return folder / "out"


class Page:
    def __init__(self, browser, path):
        self.browser, self.address = browser, path.as_uri()
        browser.get("about:blank")
        self.console(), self.requests()
        browser.get(self.address)

    def console(self):
        return self.browser.get_log("browser")

    def requests(self):
        events = [
            json.loads(own["message"])["message"] for own in self.browser.get_log("performance")
        ]
        sent = [own["params"] for own in events if own["method"] == "Network.requestWillBeSent"]
        return [own["request"]["url"] for own in sent if own["request"]["url"][:5] not in INSIDE]

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def run(self, script):
        self.browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        return self.browser.execute_script(script)

    def choose(self, control, value):
        Select(self.find(f"#{control}")).select_by_value(value)

    def search(self, text, enter=True):
        self.find("#search").send_keys(text, Keys.ENTER if enter else "")

    def drawn(self, graph="explorer"):
        """The pairs on the canvas, each as a set of two ids."""
        ends = self.run(
            f"return {graph}.network.body.data.edges"
            ".map((edge) => [edge.from, edge.to].map((end) => variableAt.get(end).id))"
        )
        return {frozenset(pair) for pair in ends}

    def listed(self, place="#panel"):
        """The rows of text in a part of the page."""
        return self.run(
            f"return [...document.querySelectorAll('{place} tr')]"
            ".filter((row) => !row.closest('thead'))"
            ".map((row) => [...row.cells].map((cell) => cell.textContent))"
        )

    def press(self, place, text):
        """Press Enter on the first button there that has this text."""
        buttons = self.browser.find_elements(By.CSS_SELECTOR, f"{place} button")
        next(own for own in buttons if own.text == text).send_keys(Keys.ENTER)

    def open_pair(self, first, second):
        self.search(first)
        row = [row[0] for row in self.listed()].index(second)
        rows = self.browser.find_elements(By.CSS_SELECTOR, "#panel tbody tr")
        rows[row].find_element(By.CSS_SELECTOR, "td:last-child button").send_keys(Keys.ENTER)

    def points(self):
        """The open plot's samples, with their x and y."""
        return self.run(
            "return [...document.querySelectorAll('#pair circle')]"
            ".map((dot) => [dot.textContent, dot.cx.baseVal.value, -dot.cy.baseVal.value])"
        )
