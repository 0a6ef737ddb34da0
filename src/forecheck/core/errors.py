"""The error that bad input raises, and the checks that many functions share."""

from collections.abc import Collection
from numbers import Integral
from typing import TypeVar

TOO_FEW_DATES = "too_few_dates"
T = TypeVar("T")


class ForecheckError(ValueError):
    """Bad input. The message names the cause and the place.

    `option` is the keyword to blame, if there is one. Errors with the same `code` have the same
    cause, whatever their numbers and names.

    >>> import forecheck as fc
    >>> try:
    ...     fc.Forecasts.from_arrays([1.0], [1.0], delay=-1)
    ... except fc.ForecheckError as error:
    ...     print(error.option)
    delay
    """

    def __init__(self, *message: object, option: str = "", code: str = "") -> None:
        super().__init__(*message)
        self.option, self.code = option, code

    def within(self, place: str) -> "ForecheckError":
        """The same error, with words before it."""
        return ForecheckError(f"{place}{self}", option=self.option, code=self.code)


def require_count(name: str, value: object, minimum: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ForecheckError(
            f"{name} must be a whole number of at least {minimum}, not {value!r}.", option=name
        )
    return int(value)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ForecheckError(
            f"{name} must be one of {', '.join(choices)}, not {value!r}.", option=name
        )


def either(**spellings: T | None) -> T | None:
    """The value of an option that has an earlier name too."""
    given = [value for value in spellings.values() if value is not None]
    if len(given) > 1:
        raise ForecheckError(f"Give {' or '.join(spellings)}, not both: they are one option.")
    return given[0] if given else None
