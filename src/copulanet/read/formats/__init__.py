"""One file, in whatever format its content shows, to one `Sheet`."""

from copulanet.read.formats.dispatch import read_sheet

__all__ = ["read_sheet"]
