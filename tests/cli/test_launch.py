"""`copulanet run`: which profile's settings count, and what the terminal shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from snakemake.cli import parse_args

from copulanet.cli.profiles import with_profiles
from copulanet.errors import InputError

WORKFLOW = Path(__file__).parents[2] / "workflow"
SLURM = ["--workflow-profile", "slurm"]
SITE = """
jobs: 7
cores: 30
default-resources: {slurm_account: lab, slurm_partition: short}
set-resources: {estimate_tiles: {slurm_partition: long}}
"""


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    write("site/config.yaml", SITE)


def settled(*arguments):
    """As Snakemake itself reads them."""
    command = with_profiles(arguments, WORKFLOW / "profiles")
    return parse_args(["--snakefile", str(WORKFLOW / "Snakefile"), *command])[1]


def raw(resources):
    return {name: resource.raw for name, resource in resources.items()}


@pytest.mark.parametrize("by_variable", [False, True])
def test_a_site_keeps_its_account_partition_and_limits(by_variable, monkeypatch):
    if by_variable:
        monkeypatch.setenv("SNAKEMAKE_PROFILE", "site")
    options = settled(*SLURM, *([] if by_variable else ["--profile", "site"]), "demo")
    assert (options.executor, options.jobs, options.cores, options.retries) == ("slurm", 7, 30, 2)
    assert list(options.targets) == ["demo"]
    defaults = raw(options.default_resources)
    assert (defaults["slurm_account"], defaults["slurm_partition"]) == ("lab", "short")
    assert "runtime" in defaults
    tiles = raw(options.set_resources["estimate_tiles"])
    assert tiles == {"cpus_per_task": 4, "slurm_partition": "long"}


def test_the_command_line_goes_first():
    flags = ["--profile=site", "-j3", "--default-resources", "slurm_account=mine"]
    options = settled(*SLURM, *flags, "--", "demo")
    defaults = raw(options.default_resources)
    assert (options.jobs, list(options.targets)) == (3, ["demo"])
    assert (defaults["slurm_account"], defaults["slurm_partition"]) == ("mine", "short")


def test_a_users_own_profile_goes_before_the_sites():
    write("profiles/slurm/config.yaml", "executor: slurm\njobs: 5\ndefault-resources: [runtime=9]")
    options = settled(*SLURM, "--profile", "site")
    assert (options.jobs, raw(options.default_resources)["slurm_account"]) == (5, "lab")


@pytest.mark.parametrize("file", ["slurm", "slurm/job.out", "slurm/config.yaml", "default/a.txt"])
def test_nothing_of_the_same_name_hides_a_profile(file):
    write(file, "jobs: 1")
    options = settled(*SLURM)
    assert (options.executor, options.jobs) == ("slurm", 64)
    assert settled().keep_going


def test_a_path_names_a_profile_and_none_names_none():
    write("slurm/config.yaml", "jobs: 1")
    assert settled("--workflow-profile", "./slurm").jobs == 1
    assert not settled("--workflow-profile", "none", "--profile", "none").keep_going


@pytest.mark.parametrize("flag", ["--workflow-profile", "--profile"])
def test_a_misspelt_profile_is_refused(flag):
    with pytest.raises(InputError, match=f"{flag} slrum: there is no such profile"):
        settled(flag, "slrum")


def run(*arguments):
    return subprocess.run(
        [sys.executable, "-m", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, "PWD": str(Path.cwd())},
    )


@pytest.mark.slow
def test_plain_snakemake_does_not_drop_a_profile_silently():
    write("flow/Snakefile", f"include: '{WORKFLOW}/rules/profile.smk'\nrule a:\n  shell: 'true'\n")
    Path("flow/profiles").symlink_to(WORKFLOW / "profiles")
    plain = ["snakemake", "-s", "flow/Snakefile", "-n", "--directory", "work"]
    assert "no such profile" in run(*plain, "--workflow-profile", "slrum").stdout
    assert run(*plain, *SLURM).returncode == 0
    refused = run(*plain, *SLURM, "--profile", "site")
    assert refused.returncode == 1
    remedy = re.search("give: (.*)", refused.stdout)[1].split()
    assert "slurm_account=lab" in run(*plain, *remedy).stdout


STEPS = """
rule all:
    input: expand("{name}.txt", name=config["names"].split())
rule step:
    output: "{name}.txt"
    log: "{name}.log"
    script: "step.py"
onsuccess:
    print("The summary")
"""
STEP = """
from copulanet.errors import InputError
from copulanet.job import job

with job(snakemake.log[0]):
    if snakemake.wildcards.name == "bad":
        raise InputError("a.tsv is empty.")
    if snakemake.wildcards.name == "bug":
        1 / 0
    open(snakemake.output[0], "w").close()
"""


def launch(names, *arguments):
    if not Path("Snakefile").exists():
        write("Snakefile", STEPS)
        write("step.py", STEP)
    return run("copulanet", "run", "-s", "Snakefile", *arguments, "--config", f"names={names}")


@pytest.mark.slow
def test_a_run_shows_a_line_a_step_and_ends_with_the_summary():
    assert "output: good.txt" in launch("good", "-n").stdout
    result = launch("good")
    assert result.returncode == 0
    lines = [re.sub(r"^[\d:]{8} ", "", line) for line in result.stdout.splitlines()]
    assert lines[1:] == ["[1/2] step (good)", "[2/2] all", "The summary"]
    (log,) = Path(".snakemake/log").iterdir()
    assert "output: good.txt" in log.read_text()
    assert "Nothing to be done" in launch("good").stdout


@pytest.mark.slow
def test_a_failure_is_told_once_and_its_traceback_is_in_the_log():
    result = launch("bad bug")
    assert result.returncode == 1
    for told in ("a.tsv is empty.", "ZeroDivisionError", "Step step (bad) failed. See bad.log"):
        assert result.stdout.count(told) == 1
    assert not re.search("Traceback|CalledProcessError", result.stdout)
    assert "Traceback" in Path("bug.log").read_text()


@pytest.mark.slow
def test_a_wrong_setting_gets_its_message_alone():
    lines = run("copulanet", "run", "demo", "--config", "seed=abc").stdout.splitlines()
    assert len(lines) == 2
    assert re.match("Error: .*seed", lines[1])
