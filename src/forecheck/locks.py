"""Locks between processes. Some cluster file systems have none, and there the work goes on."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

# Child processes inherit it, so a run gives one notice. envs/bootstrap.py sets it too.
UNLOCKED = "FORECHECK_UNLOCKED"


@contextmanager
def locked(path: Path, *, wait: bool = True) -> Iterator[None]:
    """Hold the lock file `path`. Without `wait`, a lock that is taken raises BlockingIOError."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        if not _take(file, wait) and not os.environ.get(UNLOCKED):
            os.environ[UNLOCKED] = "1"
            print(
                f"{path.parent} has no file locks. Going on unlocked: start one run at a time.",
                file=sys.stderr,
            )
        yield


def _take(file: IO[str], wait: bool) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        raise
    except OSError:
        return False
    return True
