"""Sentences that code can tell apart without reading them."""

from collections.abc import Iterable
from typing import Literal, Self

Severity = Literal["info", "assumption", "caveat", "warning"]
TESTED = "tested"  # the code of the note that says what a table holds


class Note(str):
    """A sentence about forecasts or a result, with a `code` for its kind and a `severity`.

    An `info` says what was done, and an `assumption` what was taken for granted. A `caveat` doubts
    a test's p-value. A `warning` doubts the input, and is printed with that word first; `sentence`
    is the text without it.

    >>> import forecheck as fc
    >>> note = fc.Note("the dates may be swapped.", "swapped_dates", "warning")
    >>> note, note.code, note.sentence
    ('Warning: the dates may be swapped.', 'swapped_dates', 'The dates may be swapped.')
    """

    text: str
    code: str
    severity: Severity

    def __new__(cls, text: str, code: str = "", severity: Severity = "info") -> Self:
        note = super().__new__(cls, f"Warning: {text}" if severity == "warning" else text)
        note.text, note.code, note.severity = text, code, severity
        return note

    def __getnewargs__(self) -> tuple[str, str, Severity]:  # type: ignore[override]
        return self.text, self.code, self.severity

    @property
    def sentence(self) -> str:
        return self.text[:1].upper() + self.text[1:] if self.severity == "warning" else self.text

    def reworded(self, text: str) -> "Note":
        return Note(text, self.code, self.severity)


def caveat(text: str, code: str) -> Note:
    return Note(text, code, "caveat")


def warning(text: str, code: str) -> Note:
    """`text` starts in lower case."""
    return Note(text, code, "warning")


def as_notes(texts: Iterable[str]) -> tuple[Note, ...]:
    return tuple(text if isinstance(text, Note) else Note(text) for text in texts)
