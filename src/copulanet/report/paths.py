"""The page gets passed around, so it names files without the folders that they are in."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

_ROOT = r"(?:file://)?(?:~?/|[A-Za-z]:\\|\\\\)"
# A folder's name may hold spaces, but does not run on past a file's suffix or a clause's end.
_FOLDERS = re.compile(rf"(?<![\w:/.*)\]%]){_ROOT}(?:(?!\s)(?:(?!\.\w+\s|[:,;]\s)[^/\\\n])+[/\\])+")


def _is_absolute(value: Any) -> bool:
    return isinstance(value, str) and bool(re.match(_ROOT + ".", value))


def _paths_in(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping | list):
        for own in value.values() if isinstance(value, Mapping) else value:
            yield from _paths_in(own)
    elif _is_absolute(value):
        yield value


class WithoutFolders:
    """Cuts the paths in text, or in settings. Those that the `settings` name are known exactly."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        folders = {re.sub(r"[^/\\]+[/\\]?$", "", path) for path in _paths_in(settings)}
        known = sorted((own for own in folders if len(own) > 1), key=len, reverse=True)
        self._known = re.compile(rf"(?<![\w/])(?:{'|'.join(map(re.escape, known))})")

    def __call__(self, text: str) -> str:
        return _FOLDERS.sub("", self._known.sub("", text))

    def settings(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: self.settings(own) for key, own in value.items()}
        if isinstance(value, list):
            return [self.settings(own) for own in value]
        # This class of path knows both kinds of slash.
        return PureWindowsPath(value).name if _is_absolute(value) else value
