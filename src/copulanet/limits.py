"""The largest inputs that copulanet accepts. Each is checked before the memory is taken."""

from copulanet.errors import InputError

MOST_VARIABLES = 1_000_000
MOST_SAMPLES = 1_000_000
MOST_CELLS = 1_000_000_000
# `estimate` holds its matrices in memory, at 21 bytes a cell.
MOST_VARIABLES_IN_MEMORY = 25_000
# A square table of this many variables is about 50 MB of text.
MOST_IN_SQUARE_TABLES = 2000
MOST_FOR_NEAREST = 2000
MOST_FOR_DIRECT_LINKS = 1000
# What one side of a tile may hold in tables.
SIDE_BYTES = 2**28


def fits_at_once(variables: int, samples: int) -> bool:
    """Whether all variables may be made ready for the kernels together, and not tile by tile."""
    # Sixteen rows of floats a variable, with their padding.
    return 128 * (samples + 32) * variables <= 1.5 * SIDE_BYTES


def check_variables(what: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(
            f"{what} can be computed for up to {most:,} variables, and there are {count:,}. Select "
            "fewer: --top (config key `top`) keeps the most variable of a layer, and modules.tsv "
            "shows which belong together."
        )


def check_size(where: str, rows: int, columns: int) -> None:
    """For a table either way round."""
    if max(rows, columns) > max(MOST_VARIABLES, MOST_SAMPLES) or rows * columns > MOST_CELLS:
        raise InputError(
            f"{where} has about {rows:,} × {columns:,} cells. The limits are {MOST_VARIABLES:,} "
            f"variables, {MOST_SAMPLES:,} samples and {MOST_CELLS:,} cells. Select a part of it."
        )
