"""The parts that the readers' notes and errors are made of."""

from collections.abc import Iterable

from forecheck.core.notes import Note, warning


class Notes(list[Note]):
    """What a reader has to tell, gathered on the way."""

    def add(self, text: str, code: str) -> None:
        self._once(Note(text, code))

    def warn(self, text: str, code: str) -> None:
        self._once(warning(text, code))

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
