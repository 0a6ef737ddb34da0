"""How Snakemake's jobs are started, how they fail, and how Ctrl-C ends them."""

import os
import shlex
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def name_python_for_the_shell() -> None:
    """Snakemake and its executors paste sys.executable into commands without quotes.

    So where that path has a space, put its folder first on PATH and give them the bare name.
    """
    python = Path(sys.executable)
    if shlex.quote(str(python)) != str(python):
        os.environ["PATH"] = os.pathsep.join([str(python.parent), *os.get_exec_path()])
        sys.executable = python.name


@contextmanager
def quiet_interruption() -> Iterator[None]:
    """On Ctrl-C, end the jobs, silence Snakemake, and raise KeyboardInterrupt."""
    from snakemake.logging import logger
    from snakemake.shell import shell

    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        import psutil

        interrupted = logger.disabled = True
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.terminate()
        raise KeyboardInterrupt  # Snakemake catches it, to cancel the jobs on a cluster

    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:  # as under nohup
        yield
        return
    shell.prefix("set -euo pipefail; trap '' INT; ")  # or each job would print a traceback
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if interrupted:
        raise KeyboardInterrupt


def keep_errors_of_groups() -> None:
    """Snakemake drops the executor's message, such as sbatch's refusal, when a group fails."""
    from snakemake.jobs import GroupJob
    from snakemake.logging import logger

    log_error = GroupJob.log_error

    def with_message(group: GroupJob, msg: str | None = None, **details: object) -> None:
        if msg and "sbatch failed" in msg:
            logger.error(msg)
        log_error(group, msg, **details)

    GroupJob.log_error = with_message
