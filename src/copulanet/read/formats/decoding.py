"""Bytes to lines of text."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from copulanet.errors import InputError
from copulanet.read.formats.reading import Reading, quoted
from copulanet.read.sheet import option

# A million numbers at full precision fit twice over.
LONGEST_LINE = 64_000_000

# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_WORD = re.compile("[^\\s,;]{0,20}[\udc80-\udcff][^\\s,;]{0,20}")
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def read_lines(reading: Reading, stream: IO[bytes]) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, and without its line end."""
    encoding = _choose_encoding(reading, stream.read(8192))
    stream.seek(0)
    lenient = encoding.startswith("utf-8") and not reading.options.encoding
    number, warned = 0, False
    with io.TextIOWrapper(stream, encoding, "surrogateescape" if lenient else "strict") as text:
        try:
            while line := text.readline(LONGEST_LINE):
                number += 1
                if len(line) == LONGEST_LINE:
                    raise InputError(
                        f"{reading.path}, line {number}: longer than the limit of "
                        f"{LONGEST_LINE:,} characters. Check that the file is a table."
                    )
                if not line.isascii() and (found := _UNDECODED.search(line)):
                    if not warned:
                        _warn_of_code_page(reading, number, line[max(found.start() - 20, 0) :])
                    line, warned = line.translate(_CP1252), True
                # Ctrl-Z ends a DOS file, and joined files keep their byte-order marks.
                yield number, line.rstrip("\n\x1a").lstrip("\ufeff")
        except UnicodeError as error:
            raise InputError(
                f"{reading.path}, line {number + 1} or later: the text is not valid {encoding}. "
                f"Check that the file is complete, or name its encoding with {option('encoding')}."
            ) from error


def _warn_of_code_page(reading: Reading, number: int, text: str) -> None:
    word = _WORD.findall(text[:60])[0].translate(_CP1252)
    reading.warnings.append(
        f"Line {number} is not UTF-8, so the encoding Windows-1252 was assumed, which gives "
        f"{quoted(word)}. If that is wrong, name the code page with {option('encoding')}."
    )


def _choose_encoding(reading: Reading, start: bytes) -> str:
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    encoding = marked or reading.options.encoding or _unmarked_encoding(start)
    try:
        text = start.decode(encoding, "replace")
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{reading.path}: {encoding!r} is not a known encoding. "
            f"Give {option('encoding')} a name such as utf-8, cp1252 or gbk."
        ) from error
    if len(_CONTROL.findall(text)) > max(2, len(text) // 20):
        raise InputError(
            f"{reading.path} is binary data, not a table. Give delimited text, xlsx, Parquet, "
            f"h5ad or MAF; if it is text, name its encoding with {option('encoding')}."
        )
    return encoding


def _unmarked_encoding(start: bytes) -> str:
    # Digits and delimiters in UTF-16 have a zero for every other byte.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
