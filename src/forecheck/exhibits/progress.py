"""The progress of long work, on stderr: a bar on a terminal, and plain lines in a log."""

import logging
import os
import sys
import time
from typing import Any, Self

_PATIENCE = 3.0  # seconds of silence before, and between, lines
_BAR_PATIENCE = 1.0
_BAR = "{percentage:3.0f}% |{bar:20}| {n:,} of {total:,} [{elapsed}] {desc}"


def can_draw_bar() -> bool:
    """A terminal that has no size, as some containers give, would show nothing at all."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        return False
    try:
        return all(os.get_terminal_size(sys.stderr.fileno()))
    except OSError:  # tqdm then takes a width of its own
        return True


class ProgressReport(logging.Handler):
    """Call it before each step. It shows only once the work has proved long.

    Within its `with`, it also shows what the library logs, such as that it is compiling.
    """

    def __init__(self) -> None:
        super().__init__()
        self._last = time.monotonic()
        self._draws = can_draw_bar()
        self._bar: Any = None

    def __call__(self, done: int, total: int, step: str) -> None:
        waited = time.monotonic() - self._last
        if not self._draws:
            if waited >= _PATIENCE:
                self._last = time.monotonic()
                self._say(f"{done:,} of {total:,} done; now {step}")
        elif self._bar is not None:
            self._bar.total, self._bar.desc = total, step
            self._bar.update(done - self._bar.n)
        elif waited >= _BAR_PATIENCE:
            from tqdm import tqdm

            self._bar = tqdm(
                desc=step, total=total, initial=done, bar_format=_BAR, leave=False, miniters=0
            )

    def emit(self, record: logging.LogRecord) -> None:
        self._say(record.getMessage())

    def _say(self, text: str) -> None:
        if self._bar is not None:
            self._bar.clear()
        print(f"forecheck: {text}", file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        logging.getLogger("forecheck").setLevel(logging.INFO)
        logging.getLogger("forecheck").addHandler(self)
        return self

    def __exit__(self, *fault: object) -> None:
        logging.getLogger("forecheck").setLevel(logging.NOTSET)
        logging.getLogger("forecheck").removeHandler(self)
        if self._bar is not None:
            self._bar.close()
