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

AWKWARD_NAMES = ["<script>", "</script><img src=x onerror=alert(1)>", "<!-- {{ 7*7 }} & é"]


def rewrite_report(folder, **settings):
    write_report(load(folder), folder, read_json(folder / "settings.json") | settings, "")


def analyse(folder, layers, *flags):
    """Run the command on a table a layer; return the folder of results."""
    for name, table in layers.items():
        table = table.rename(index="s{}".format).rename_axis("sample")
        table.to_csv(folder / f"{name}.tsv", sep="\t")
    tables = [f"{name}.tsv" for name in layers]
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
        return [own["request"]["url"] for own in sent if own["request"]["url"][:5] != "data:"]

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def run(self, script):
        self.browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        return self.browser.execute_script(script)

    def choose(self, control, value):
        Select(self.find(f"#{control}")).select_by_value(value)

    def search(self, text, enter=True):
        self.find("#search").send_keys(text, Keys.ENTER if enter else "")

    def drawn(self):
        """The pairs on the canvas, each as a set of two ids."""
        ends = self.run("return edgeSet.map((e) => [variables[e.from].id, variables[e.to].id])")
        return {frozenset(pair) for pair in ends}

    def listed(self):
        """The panel's rows of text."""
        return self.run(
            "return [...document.querySelectorAll('#panel tbody tr')]"
            ".map((row) => [...row.cells].map((cell) => cell.textContent))"
        )
