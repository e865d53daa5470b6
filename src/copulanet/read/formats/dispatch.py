"""Hand a file to the reader of its format."""

import lzma
import zlib

from copulanet.errors import InputError
from copulanet.files import PathLike
from copulanet.read.formats.delimited import read_delimited
from copulanet.read.formats.excel import read_excel
from copulanet.read.formats.h5ad import read_h5ad
from copulanet.read.formats.labels import warn_of_dates
from copulanet.read.formats.mtx import read_mtx
from copulanet.read.formats.parquet import read_parquet
from copulanet.read.formats.reading import Reading
from copulanet.read.formats.source import detect_format
from copulanet.read.sheet import ReadOptions, Sheet, option

_READERS = {
    "text": read_delimited,
    "xlsx": read_excel,
    "parquet": read_parquet,
    "h5ad": read_h5ad,
    "mtx": read_mtx,
}
# Options that would go unheeded in other formats.
_ONLY_FOR: dict[str, tuple[str, ...]] = {"matrix": ("h5ad",), "modality": ("h5ad", "mtx")}
_ONLY_FOR |= dict.fromkeys(
    ["keep_columns", "drop_columns", "missing", "blanks", "long", "mutations"],
    ("text", "xlsx", "parquet"),
)


def read_sheet(path: PathLike, options: ReadOptions | None = None) -> Sheet:
    """Read a table. What was assumed is in the result's `notes` and `warnings`."""
    reading = Reading(str(path), options or ReadOptions())
    if reading.options.decimal not in (None, ".", ","):
        raise InputError(
            f"{path}: {option('decimal')} must be '.' or ',', not {reading.options.decimal!r}."
        )
    try:
        kind = detect_format(reading.path)
        for key, kinds in _ONLY_FOR.items():
            if getattr(reading.options, key) and kind not in kinds:
                raise InputError(
                    f"{path}: {option(key)} does not apply to this format. Leave it out, or "
                    "give it to one layer, as LAYER=VALUE."
                )
        sheet = _READERS[kind](reading)
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist. Check the path.") from error
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(
                f"{path} cannot be read: {error.strerror}. Check the path and its permissions."
            ) from error
        raise reading.damaged("compressed", error) from error
    warn_of_dates(reading, sheet.rows, sheet.columns)
    sheet.notes = [_about(reading.path, note) for note in reading.notes]
    sheet.warnings = [_about(reading.path, warning) for warning in reading.warnings]
    return sheet


def _about(path: str, sentence: str) -> str:
    return f"{path}: {sentence[0].lower()}{sentence[1:]}"
