"""Where an ICGC release keeps each layer, in the bucket and as the portal's files."""

from dataclasses import dataclass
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
    """A release in an S3 bucket or, if `mirror` is set, in a folder of portal-style files."""

    endpoint: str
    bucket: str
    release: int
    mirror: str | None = None

    @property
    def data_prefix(self) -> str:
        return f"release_{self.release}/data/"

    def project_prefix(self, project: str) -> str:
        return f"{self.data_prefix}{project}/"

    def header_key(self, layer: str) -> str:
        return f"release_{self.release}/headers/{LAYER_TYPES[layer]}.tsv.gz"


class Fetched(NamedTuple):
    """A row of the manifest: a key of the bucket or a file of the mirror, as it was there."""

    source: str
    donor: str | None
    bytes: int
    sha256: str
