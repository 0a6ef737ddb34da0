"""Snakemake's log, cut to a bar on a terminal and to one line for each job elsewhere.

--verbose and --dry-run keep all of it.
"""

import logging
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING

from forecheck.exhibits.progress import can_draw_bar

if TYPE_CHECKING:
    from forecheck.pipeline.running.progress_bar import JobBar

_KEPT = ("Nothing to be done", "has been submitted", "Trying to restart")
# A failed job's own log has the cause, which the launcher prints. These only repeat that it failed.
_ECHOES = (
    "CalledProcessError",
    "Exiting because a job execution failed",
    "At least one job did not",
)
_REFUSAL = re.compile(r"sbatch failed\. The error message was '(.*?)'\.\n", re.DOTALL)


@contextmanager
def progress_shown(*, bar: bool) -> Iterator[None]:
    from snakemake.logging import logger

    with ExitStack() as shown:
        if bar and can_draw_bar():
            from forecheck.pipeline.running.progress_bar import JobBar

            logger.addFilter(Progress(shown.enter_context(closing(JobBar(sys.stderr)))))
        else:
            logger.addFilter(Progress())
        yield


class Progress(logging.Filter):
    def __init__(self, bar: "JobBar | None" = None) -> None:
        super().__init__()
        self._bar = bar
        self._started = time.monotonic()
        self._count = ""
        self._refusals: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if self._bar is None:
            return self._keeps(record)
        event = str(vars(record).get("event") or "")
        self._bar.follow(event, vars(record))
        if kept := event != "job_info" and self._keeps(record):
            self._bar.make_way()
        return kept

    def _keeps(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        event = str(fields.get("event") or "")
        if event == "progress":
            self._count = f", {fields['done']} of {fields['total']} done"
        if event == "job_info" and fields.get("rule_msg"):
            minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
            return _reword(record, f"[{minutes}:{seconds:02d}{self._count}] {fields['rule_msg']}")
        if refusal := _REFUSAL.search(f"{record.getMessage()} {fields.get('rule_msg')}"):
            is_new = refusal[1] not in self._refusals
            self._refusals.add(refusal[1])
            return is_new and _reword(record, f"Slurm refused a job. {refusal[1]}")
        if event in ("job_error", "group_error") and self._refusals:
            return False  # a job that never started has no log, and the cause has been given
        if event == "job_error":
            return _reword(record, f"A job failed. Its log: {', '.join(fields.get('log') or ())}")
        if record.levelno >= logging.WARNING:
            return not any(echo in record.getMessage() for echo in _ECHOES)
        return any(kept in record.getMessage() for kept in _KEPT)


def _reword(record: logging.LogRecord, text: str) -> bool:
    vars(record).update(msg=text, args=(), event=None)
    return True
