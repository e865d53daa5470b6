"""Where an ICGC release keeps each layer, in the bucket and as the portal's files."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

LAYER_FILES = {
    "specimen": "specimen.{project}.tsv.gz",
    "protein": "protein_expression.{project}.tsv.gz",
    "mutation": "simple_somatic_mutation.open.{project}.tsv.gz",
    "rna": "exp_seq.{project}.tsv.gz",
}
# The bucket's own names for the layers.
LAYER_TYPES = {"specimen": "specimen", "protein": "pexp", "mutation": "ssm_open", "rna": "exp_seq"}


@dataclass(frozen=True)
class Source:
    """A release in an S3 bucket or, if `mirror` is set, in a folder."""

    endpoint: str
    bucket: str
    release: int
    mirror: str | None = None

    @property
    def data_prefix(self) -> str:
        return f"release_{self.release}/data/"

    def project_prefix(self, project: str) -> str:
        return f"{self.data_prefix}{project}/"

    @property
    def header_prefix(self) -> str:
        return f"release_{self.release}/headers/"

    def header_key(self, layer: str) -> str:
        return f"{self.header_prefix}{LAYER_TYPES[layer]}.tsv.gz"

    def may_hold(self, folder: Path) -> bool:
        """False if the folder's path names another release."""
        named = [part for part in folder.absolute().parts if re.fullmatch(r"release_\d+", part)]
        return not named or named[-1] == f"release_{self.release}"

    def copy_commands(self, project: str, mirror: Path) -> tuple[str, str]:
        """The shell commands that fill a mirror with the headers, and with the project's parts."""
        data = self.project_prefix(project)
        return (
            self.copy_command(self.header_prefix, mirror / self.header_prefix),
            self.copy_command(data, mirror / data, layers_only=True),
        )

    def copy_command(self, prefix: str, folder: Path, layers_only: bool = False) -> str:
        words = ["aws", "s3", "cp", f"s3://{self.bucket}/{prefix}", str(folder), "--recursive"]
        words += ["--no-sign-request", "--endpoint-url", self.endpoint]
        if layers_only:
            words += ["--exclude", "*"]
            for kind in LAYER_TYPES.values():
                words += ["--include", f"*/{kind}/*"]
        return shlex.join(words)


class Fetched(NamedTuple):
    """A row of the manifest: a key of the bucket or a file of the mirror, as it was there."""

    source: str
    donor: str | None
    bytes: int
    sha256: str
    donors_left_out: str | None = None


def manifest_rows(rows: list[Fetched], left_out: Iterable[str]) -> list[Fetched]:
    """The first row names the donors not taken, so that the file never passes for a whole one."""
    return [rows[0]._replace(donors_left_out=" ".join(sorted(left_out)) or None), *rows[1:]]
