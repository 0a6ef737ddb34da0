"""The error that bad input raises, and the checks that many functions share."""

from collections.abc import Collection
from numbers import Integral


class ForecheckError(ValueError):
    """Bad input. The message names the cause and the place."""


def require_count(name: str, value: object, minimum: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ForecheckError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ForecheckError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
