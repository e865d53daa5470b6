"""Start the workflow, for `copulanet run` and scripts/run."""

import sys
from collections.abc import Sequence
from typing import NoReturn

from copulanet.analysis.config import PROJECT
from copulanet.errors import InputError


def run_workflow(arguments: Sequence[str]) -> NoReturn:
    """Run Snakemake on the workflow in the current folder, and exit with its status."""
    # Imported late: the other commands need no Snakemake.
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    from copulanet.cli.profiles import with_profiles
    from copulanet.cli.progress import shorten_output

    workflow = PROJECT / "workflow"
    try:
        command = with_profiles(arguments, workflow / "profiles")
        # Snakemake's log and rules/profile.smk read the command from here.
        sys.argv = ["snakemake", "--snakefile", str(workflow / "Snakefile"), *command]
        parser, options = parse_args(sys.argv[1:])
        shorten_output(options)
        sys.exit(0 if args_to_api(options, parser) else 1)
    except InputError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        print("Interrupted. The same command does what is missing.", file=sys.stderr)
        sys.exit(130)
    except Exception as error:
        print_exception(error)
        sys.exit(1)
