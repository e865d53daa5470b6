"""Tell a file's format from its first bytes, and undo compression."""

import bz2
import gzip
import lzma
import re
import stat
from pathlib import Path
from typing import IO, Any

from copulanet.errors import InputError

_FORMATS = {
    b"PK\x03\x04": "xlsx",
    b"PAR1\x15": "parquet",
    b"\x89HDF\r\n": "h5ad",
    b"MuData (format-version": "h5ad",
}
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Open it in Excel or "
    "LibreOffice and save it as .xlsx or CSV, with no password",
    rb"RD[XA][23]\n|X\n\x00\x00": "an R data file. In R, save the table with write.csv()",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it with `zstd -d`",
    rb"ARROW1\x00": "a Feather file. Save the table as Parquet or CSV",
    rb"%PDF-": "a PDF document. Give the table as CSV, TSV or xlsx",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive. Unpack it and give the tables inside",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML, as a failed download leaves. "
    "Download it again, or save the table as CSV",
    rb"version \S+git-lfs": "a Git LFS pointer, not the data. Fetch it with `git lfs pull`",
    rb"##fileformat=VCF": "a VCF file. Convert it to MAF, or to a table of genes and samples",
}


def unpacked(raw: IO[bytes]) -> Any:
    """The bytes of an open file, decompressed if need be."""
    start = raw.read(10)
    raw.seek(0)
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=raw)
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P)", start):
        return bz2.BZ2File(raw)
    if start.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(raw)
    return raw


def matrices_in(folder: str) -> list[Path]:
    return sorted(Path(folder).glob("[!.]*.mtx*"))


def detect_format(path: str) -> str:
    mode = Path(path).stat().st_mode
    if stat.S_ISDIR(mode):
        if matrices_in(path):
            return "mtx"
        raise InputError(f"{path} is a folder. Give the files inside it.")
    if not stat.S_ISREG(mode):
        raise InputError(f"{path} is a pipe or a device. Save the table to a file first.")
    with Path(path).open("rb") as raw, unpacked(raw) as stream:
        start, compressed = stream.read(512), stream is not raw
    if not start:
        raise InputError(f"{path} is empty. Download or export it again.")
    for pattern, what in _REFUSED.items():
        if re.match(pattern, start):
            raise InputError(f"{path} is {what}.")
    for magic, name in _FORMATS.items():
        if start.startswith(magic):
            if compressed:
                raise InputError(f"{path} is a compressed {name} file. Unpack it first.")
            return name
    return "mtx" if start.startswith(b"%%MatrixMarket") else "text"
