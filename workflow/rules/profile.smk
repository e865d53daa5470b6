# Stop where plain `snakemake` would silently drop a profile. `copulanet run` settles this itself.
import argparse
import os
import sys
from pathlib import Path

from snakemake.cli import get_profile_dir
from snakemake.exceptions import WorkflowError
from snakemake.profiles import ProfileConfigFileParser


def check_profiles():
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--workflow-profile", default="none")
    parser.add_argument("--profile", action="append")
    given, _ = parser.parse_known_args(sys.argv[1:])
    name = given.workflow_profile
    if name == "none":
        return
    # Snakemake looked from where it was started, which after --directory only the shell knows.
    starts = [Path.cwd()]
    if workflow.overwrite_workdir:
        starts.insert(0, Path(os.environ.get("PWD", ".")))
    shipped = Path(workflow.main_snakefile).parent / "profiles"
    folders = [*starts, *(start / "profiles" for start in starts), shipped]
    found = next((folder / name for folder in folders if (folder / name).exists()), None)
    if found is None:
        raise WorkflowError(
            f"--workflow-profile {name}: there is no such profile. "
            f"Name one in {shipped}, or give the full path of your own."
        )
    if found.resolve() != (shipped / "slurm").resolve():
        return
    for site in given.profile or [os.environ.get("SNAKEMAKE_PROFILE") or "none"]:
        if entry := get_profile_dir(str(starts[0] / site)) or get_profile_dir(site):
            with open(entry[1], encoding="utf-8") as stream:
                lost = {"default-resources", "jobs"} & set(ProfileConfigFileParser().parse(stream))
            if lost:
                raise WorkflowError(
                    f"--workflow-profile {name} would replace {' and '.join(sorted(lost))} of the "
                    f"profile {site}. In its place, give: --profile {found} --profile {site}"
                )


if workflow.is_main_process:
    check_profiles()
