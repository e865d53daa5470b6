"""Find Snakemake's profiles, and layer them so that a site's settings stand.

Snakemake alone ignores a workflow profile that it cannot find, lets any folder of that name hide
it, and puts it above the site's profile, replacing whole tables such as `default-resources`.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from configargparse import ConfigFileParserException
from snakemake.cli import get_argument_parser, get_profile_dir
from snakemake.profiles import ProfileConfigFileParser

from copulanet.errors import InputError

TABLES = ("default-resources", "set-threads", "set-resources")


def with_profiles(arguments: Sequence[str], shipped: Path) -> list[str]:
    """Snakemake's arguments, ranked: our profile, the site's, the user's own, the command line."""
    given = get_argument_parser().parse_args(arguments)
    end = arguments.index("--") if "--" in arguments else len(arguments)
    flags, targets = list(arguments[:end]), arguments[end:]
    sites = [_site_profile(name) for name in given.profile or () if name != "none"]
    chosen = _workflow_profile(given.workflow_profile, shipped)

    defaults = []
    if chosen and sites and chosen.is_relative_to(shipped):
        files = [chosen, *sites]
        defaults.append(f"--profile={chosen}")
        # That flag switches SNAKEMAKE_PROFILE off.
        if not any(flag.startswith("--profile") for flag in flags):
            defaults += [f"--profile={site}" for site in sites]
        # The site's must not bring a run that was sent to the cluster back to the login node.
        if executor := _read(chosen).get("executor"):
            defaults.append(f"--executor={executor}")
        flags.append("--workflow-profile=none")
    else:
        files = [*sites, chosen] if chosen else sites
        flags.append(f"--workflow-profile={chosen or 'none'}")

    layers = [_read(file) for file in files]
    if not any("cores" in layer for layer in layers):
        defaults.append("--cores=all")
    for table in TABLES:
        if entries := _merged([layer.get(table) or [] for layer in layers]):
            if (flag := f"--{table}") in flags:
                after = flags.index(flag) + 1
                flags[after:after] = entries
            elif not any(given_flag.startswith(f"{flag}=") for given_flag in flags):
                flags += [flag, *entries]
    # Of a flag that is given twice, Snakemake takes the later one.
    return [*defaults, *flags, *targets]


def _site_profile(name: str) -> Path:
    if name and (found := get_profile_dir(name)):
        return found[1]
    raise InputError(
        f"--profile {name}: there is no such profile. Give the path of its folder or YAML file."
    )


def _workflow_profile(name: str | None, shipped: Path) -> Path | None:
    if name == "none":
        return None
    places = [Path("profiles", name or "default"), shipped / (name or "default")]
    if name:
        # Only a path, such as ./slurm, goes before the profiles of that name.
        places.insert(0 if os.sep in name else len(places), Path(name))
    for place in places:
        if place.exists() and (found := get_profile_dir(str(place))):
            return found[1].absolute()
    known = {
        file.parent.name for top in (Path("profiles"), shipped) for file in top.glob("*/*.yaml")
    }
    raise InputError(
        f"--workflow-profile {name}: there is no such profile. Choose from "
        f"{', '.join(sorted(known))}, or give the path of a profile's folder or YAML file."
    )


def _read(file: Path) -> dict[str, Any]:
    try:
        with file.open(encoding="utf-8") as stream:
            return ProfileConfigFileParser().parse(stream)
    except (ConfigFileParserException, OSError) as error:
        raise InputError(f"The profile {file} cannot be read; correct it. {error}") from None


def _merged(tables: Sequence[str | list[str]]) -> list[str]:
    """Of the entries `name=value` with one name, the last. `mem` and `mem_mb` are one name."""
    entries = [
        str(entry) for table in tables for entry in ([table] if isinstance(table, str) else table)
    ]
    return list({entry.partition("=")[0].removesuffix("_mb"): entry for entry in entries}.values())
