"""The bar on a terminal: the jobs done, the time so far, and what is running."""

import threading
import time
from collections.abc import Mapping
from typing import Any, TextIO

from tqdm import tqdm

# No time left is shown: a job takes from a twentieth of a second to minutes.
_LAYOUT = "{percentage:3.0f}%|{bar:20}| {n}/{total} jobs, {elapsed}  {desc}"
_REDRAW = 0.25  # seconds


class JobBar:
    """Drawn by a thread of its own, so that the clock runs while the jobs say nothing."""

    def __init__(self, terminal: TextIO) -> None:
        self._terminal = terminal
        self._bar: tqdm | None = None
        self._running: dict[int, str] = {}
        self._hidden_until = 0.0
        self._lock, self._closed = threading.RLock(), threading.Event()
        threading.Thread(target=self._keep_drawing, daemon=True).start()

    def follow(self, event: str, fields: Mapping[str, Any]) -> None:
        """Take in one of Snakemake's events. The total grows once the data is catalogued."""
        with self._lock:
            if event == "run_info" and "stats" in fields and self._bar is None:
                self._bar = tqdm(
                    total=fields["stats"]["total"],
                    file=self._terminal,
                    bar_format=_LAYOUT,
                    dynamic_ncols=True,
                    leave=False,
                )
            elif event == "progress" and self._bar is not None:
                self._bar.n, self._bar.total = fields["done"], fields["total"]
            elif event == "job_info" and fields.get("rule_msg"):
                self._running[fields["jobid"]] = fields["rule_msg"]
            elif event in ("job_finished", "job_error"):
                self._running.pop(fields.get("job_id", fields.get("jobid")), None)

    def make_way(self) -> None:
        """For a line that Snakemake is about to print."""
        with self._lock:
            self._hidden_until = time.monotonic() + _REDRAW
            if self._bar is not None:
                self._bar.clear()

    def draw(self) -> None:
        with self._lock:
            if self._bar is not None and time.monotonic() >= self._hidden_until:
                self._bar.set_description_str("; ".join(self._running.values()))

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            if self._bar is not None:
                self._bar.close()
            self._bar = None

    def _keep_drawing(self) -> None:
        while not self._closed.wait(_REDRAW):
            self.draw()
