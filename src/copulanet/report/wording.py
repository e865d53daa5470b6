"""Numbers and users' text, as the page writes them."""

from collections.abc import Sequence

LONGEST_TEXT = 400


def shorten(text: object, most: int = LONGEST_TEXT) -> str:
    """Cut in the middle: long names often differ only at their end."""
    text = str(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[object], most: int) -> str:
    text = ", ".join(shorten(name, 80) for name in names[:most])
    return text if len(names) <= most else f"{text} and {len(names) - most:,} more"


def share(part: int, whole: int) -> str:
    """A percentage that is never rounded to all or none."""
    if part in (0, whole):
        return "all" if part else "none"
    percent = round(100 * part / whole)
    return {0: "under 1%", 100: "over 99%"}.get(percent, f"{percent}%")
