"""Run the code of docs/tutorial.md, and write the page and its figures into the folder given.

A `text` block that follows a `sh` or `python` block holds what that printed. An image's title names
the file that it is a copy of.
"""

import contextlib
import io
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

from copulanet.cli import main
from copulanet.files import atomic, write_text

PAGE = Path(__file__).resolve().parent.parent / "docs/tutorial.md"
CODE = re.compile(r"(```(sh|python)\n(.*?)```\n)(?:\n```text\n.*?```\n)?", re.DOTALL)
IMAGE = re.compile(r'!\[[^\]]*\]\((\S+) "(\S+)"\)')
LARGEST_IMAGE = (1100, 1100)


def run_commands(lines: str) -> None:
    for line in lines.replace("\\\n", " ").splitlines():
        match shlex.split(line, comments=True):
            case ["cd", folder]:
                os.chdir(folder)
            case ["copulanet", *arguments] if main(arguments) == 0:
                pass
            case _:
                sys.exit(f"The tutorial cannot run: {line}")


def with_output(block: re.Match[str], names: dict[str, Any]) -> str:
    whole, language, code = block.groups()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if language == "sh":
            run_commands(code)
        else:
            exec(code, names)
    output = "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())
    return f"{whole}\n```text\n{output}```\n" if output else whole


def refresh(folder: Path) -> None:
    names: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        page = CODE.sub(lambda block: with_output(block, names), PAGE.read_text(encoding="utf-8"))
        for copy, source in IMAGE.findall(page):
            with Image.open(source) as image, atomic(folder / copy) as path:
                image.thumbnail(LARGEST_IMAGE, Image.Resampling.LANCZOS)
                image.save(path, optimize=True)
    write_text(page, folder / PAGE.name)


if __name__ == "__main__":
    refresh(Path(sys.argv[1]).resolve())
