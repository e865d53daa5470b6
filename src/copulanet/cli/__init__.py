"""The `copulanet` command."""

import argparse
import io
import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from copulanet.analysis.folder import check_folder
from copulanet.analysis.steps import closing_words
from copulanet.cli import arguments
from copulanet.cli.launch import run_workflow
from copulanet.cli.starter import write_starter
from copulanet.errors import InputError
from copulanet.versions import __version__


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="copulanet", description="Correlation networks from mixed multi-omics data."
    )
    parser.add_argument("--version", action="version", version=f"copulanet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    arguments.describe_estimate(
        commands.add_parser(
            "estimate",
            help="analyse your tables in one go",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
    )
    arguments.describe_inspect(
        commands.add_parser("inspect", help="show how your tables are read", allow_abbrev=False)
    )
    init = commands.add_parser("init", help="write a starter config/config.yaml")
    init.add_argument("tables", nargs="*", metavar="TABLE", help="files to list in it as layers")
    init.add_argument("--sample-sheet", metavar="FILE", help="a table with a row for each sample")
    example = commands.add_parser("example", help="write the tutorial's synthetic tables")
    example.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    commands.add_parser("run", help="run the workflow here; all arguments go to Snakemake")
    return parser


def _estimate(options: argparse.Namespace) -> None:
    # Imported late, so that --help need not load the numerical libraries.
    from copulanet.analysis.run import write_results
    from copulanet.read.tables import read_dataset

    settings = arguments.settings_from(options)
    check_folder(options.output)
    dataset = read_dataset(settings)
    for message in dataset.warnings:
        logging.getLogger(__name__).warning("%s", message)
    write_results(dataset, options.output, settings, options.threads)
    print(closing_words(options.output))


def _inspect(options: argparse.Namespace) -> int:
    from copulanet.cli.inspection import inspect_files

    text, accepted = inspect_files(arguments.settings_from(options))
    print(text)
    return 0 if accepted else 1


def _example(options: argparse.Namespace) -> None:
    from copulanet.icgc.demo_tables import write_example

    print(write_example(options.folder))


def main(argv: Sequence[str] | None = None) -> int:
    argv = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The summary holds the user's names, which the terminal's encoding may lack.
        sys.stdout.reconfigure(errors="backslashreplace")
    if argv[:1] == ["run"]:
        run_workflow(argv[1:])
    options = build_parser().parse_args(argv)
    logging.basicConfig(format="Warning: %(message)s")
    try:
        if options.command == "inspect":
            return _inspect(options)
        if options.command == "init":
            print(write_starter(arguments.layers_from(options.tables), options.sample_sheet))
        elif options.command == "example":
            _example(options)
        else:
            _estimate(options)
    except (InputError, OSError) as error:
        hint = arguments.sheet_hint(error, getattr(options, "sample_sheet", None))
        print(f"Error: {error}{hint}", file=sys.stderr)
        return 1
    except MemoryError:
        print("Error: out of memory. Keep fewer variables with --top.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted. Earlier results are untouched.", file=sys.stderr)
        return 130
    return 0
