"""The parts that the readers' notes and errors are made of."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from forecheck.core.errors import ForecheckError
from forecheck.core.notes import Note, warning

Answer: TypeAlias = dict[str, Any]  # options, as `read_forecasts` takes them


class Question(ForecheckError):
    """The file leaves something open. Its `answer` is the likeliest, and the message names it."""

    def __init__(self, message: str, answer: Answer | None = None) -> None:
        super().__init__(message, option=next(iter(answer or ()), ""))
        self.answer = answer or {}


class Notes(list[Note]):
    """What a reader has to tell, gathered on the way."""

    def __init__(self) -> None:
        super().__init__()
        self.answers: dict[Note, Answer] = {}  # what would most likely settle a warning

    def add(self, text: str, code: str) -> None:
        self._once(Note(text, code))

    def assume(self, text: str, code: str) -> None:
        self._once(Note(text, code, "assumption"))

    def warn(self, text: str, code: str, answer: Answer | None = None, first: bool = False) -> None:
        """The `first` answer is tried before others."""
        self._once(note := warning(text, code))
        if answer:
            self.answers = {note: answer} | self.answers if first else self.answers | {note: answer}

    def has(self, code: str) -> bool:
        return any(note.code == code for note in self)

    def _once(self, note: Note) -> None:
        if note not in self:
            self.append(note)


def quote(text: object) -> str:
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def listing(items: Iterable[object], limit: int = 8) -> str:
    shown = [quote(item) if isinstance(item, str) else str(item) for item in items]
    more = f" and {len(shown) - limit} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more
