"""Which Python scripts/run installs with. Stand-ins pose as other versions and as pip."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[2] / "scripts"
STAND_IN = """#!{python}
import platform, shutil, sys
from pathlib import Path

sys.version_info, sys.version, sys._base_executable = {version}, "{version}", "{path}"
platform.python_implementation = lambda: "CPython"
platform.machine = lambda: "{machine}"
platform.libc_ver = lambda: ("glibc", "{glibc}") if "{glibc}" else ("", "")
platform.mac_ver = lambda: ("{mac}",)
if sys.argv[1] == "-c":
    exec(sys.argv[2])
elif sys.argv[2] == "venv":
    shutil.rmtree(sys.argv[-1], ignore_errors=True)
    Path(sys.argv[-1], "bin").mkdir(parents=True)
    shutil.copy(__file__, Path(sys.argv[-1], "bin/python"))
elif sys.argv[3] == "install":
    if {broken}:
        sys.exit("pip failed")
    command = Path(__file__).with_name("copulanet")
    command.write_text('#!/bin/sh\\necho {name} "$@"')
    command.chmod(0o755)
"""


@pytest.fixture
def root(tmp_path):
    shutil.copytree(SCRIPTS, tmp_path / "scripts")
    for folder in ("bin", "envs"):
        (tmp_path / folder).mkdir()
    for file in ("pyproject.toml", "envs/requirements.txt"):
        (tmp_path / file).touch()
    for tool in ("bash", "cat", "cksum", "dirname", "uname"):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    return tmp_path


def add_python(root, name, version=(3, 12), machine="x86_64", glibc="2.28", mac="", broken=False):
    path = root / "bin" / name
    path.write_text(STAND_IN.format(python=sys.executable, **locals()))
    path.chmod(0o755)


def run(root, **variables):
    environment = {"PATH": str(root / "bin"), **variables}
    command = [root / "scripts/run", "demo"]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_a_python_without_wheels_is_passed_over(root):
    add_python(root, "python3", (3, 14))
    add_python(root, "python3.12", machine="arm64", glibc="", mac="14.5")
    assert run(root).stdout == "python3.12 run demo\n"


@pytest.mark.parametrize(
    "platform",
    [{"version": (3, 10)}, {"version": (3, 14)}, {"glibc": "2.17"}, {"glibc": "", "mac": "14.5"}],
)
def test_without_a_suitable_python_it_says_what_is_needed(root, platform):
    add_python(root, "python3", **platform)
    result = run(root)
    assert result.returncode == 1
    assert "need Python 3.11, 3.12 or 3.13" in result.stderr
    assert not (root / ".venv").exists()


def test_a_named_python_is_used_after_a_failed_install(root):
    add_python(root, "python3", broken=True)
    add_python(root, "other", (3, 13))
    assert "PYTHON=/path" in run(root).stderr
    assert "PYTHON=absent is not a Python" in run(root, PYTHON="absent").stderr
    assert run(root, PYTHON="other").stdout == "other run demo\n"
