"""Code words as numbers, and keep names apart."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable

# Of two words, these code as 0 and as 1. Any other two go in alphabetical order.
_ABSENT = {"no", "n", "false", "none", "negative", "neg", "-", "absent", "low", "normal", "control"}
_ABSENT |= {"wt", "wildtype", "wild type", "wild-type", "healthy", "alive", "living", "untreated"}
_ABSENT |= {"never"}
_PRESENT = {
    "yes",
    "y",
    "true",
    "positive",
    "pos",
    "+",
    "present",
    "high",
    "mut",
    "mutant",
    "mutated",
}
_NEGATION = re.compile(r"(?:no[nt]?|never|un|in)[-_ ]?(.+)")
_UNKNOWN = {"", "unknown", "missing", "not reported", "not available", "not evaluated"}


def distinct_names(names: Iterable[Hashable]) -> tuple[list[Hashable], list[Hashable]]:
    """Keep repeats apart as `name#2`, `name#3`; also return the names that were repeated."""
    given = list(names)
    taken = set(given)
    seen: Counter[Hashable] = Counter()
    distinct = []
    for name in given:
        seen[name] += 1
        while seen[name] > 1 and f"{name}#{seen[name]}" in taken:
            seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return distinct, [name for name, count in seen.items() if count > 1]


def says_unknown(word: object) -> bool:
    """Among the words of a text variable, these are no category."""
    return isinstance(word, str) and word.strip().casefold() in _UNKNOWN


def binary_order(words: Iterable[str]) -> list[str] | None:
    """The words of a text variable with at most two, the one that codes as 0 first."""
    spellings = {word.strip().casefold(): word.strip() for word in sorted(set(words))}
    if len(spellings) > 2:
        return None

    def presence(word: str) -> int:
        negation = _NEGATION.fullmatch(word)
        if negation and negation[1] in spellings:
            return -2
        return (word in _PRESENT) - (word in _ABSENT)

    return [spellings[word] for word in sorted(sorted(spellings), key=presence)]


def describe_coding(order: Iterable[object]) -> str:
    return ", ".join(f"{category} = {code}" for code, category in enumerate(order))
