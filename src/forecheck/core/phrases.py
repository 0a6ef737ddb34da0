"""Lists and counts in plain words."""

from collections.abc import Iterable


def listed(names: Iterable[object]) -> str:
    """`a, b and c`."""
    words = list(map(str, names))
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def some(names: Iterable[object], limit: int = 4) -> str:
    """`a, b, c, d and 7 more`."""
    words = list(map(str, names))
    return listed([*words[:limit], f"{len(words) - limit:,} more"] if words[limit + 1 :] else words)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 or noun.endswith('series') else 's'}"
