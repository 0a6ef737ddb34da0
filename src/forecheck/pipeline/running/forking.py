"""Hands Snakemake's scripts to fork servers, one for each job that runs at a time."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, LifoQueue

from forecheck.pipeline.running.fork_server import Request, serve

# As Snakemake sets them for a job. The first are read when a library is imported.
_THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)
_SCRATCH_FOLDERS = ("TMPDIR", "TMP", "TEMPDIR", "TEMP")


class ForkServer:
    def __init__(self) -> None:
        (its_requests, requests), (replies, its_replies) = os.pipe(), os.pipe()
        its_ends = its_requests, its_replies
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", serve.__module__, *map(str, its_ends)],
            env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            pass_fds=its_ends,
        )
        for end in its_ends:
            os.close(end)
        self._requests, self._replies = os.fdopen(requests, "w"), os.fdopen(replies)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, script: str, environment: dict[str, str]) -> int:
        """The script's exit status, or the server's own if that was killed."""
        request = Request(script=script, folder=str(Path.cwd()), environment=environment)
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self._requests, flush=True)
        reply = self._replies.readline()
        return int(reply) if reply else self._process.wait() or 1

    def close(self) -> None:
        with suppress(BrokenPipeError):
            self._requests.close()
        self._replies.close()
        self._process.wait()


@contextmanager
def forked_scripts() -> Iterator[None]:
    """A job that needs other software, more threads or a benchmark starts as Snakemake starts it.

    So do all jobs on macOS, whose system libraries do not survive a fork, and on a cluster's nodes.
    """
    from snakemake.script import PythonScript

    start_afresh = PythonScript.execute_script
    idle: LifoQueue[ForkServer] = LifoQueue()

    def execute(job: PythonScript, fname: str, edit: bool = False) -> None:
        special = job.container_img, job.conda_env, job.env_modules, job.bench_record
        if sys.platform != "linux" or job.threads != 1 or any(special):
            return start_afresh(job, fname, edit)
        scratch = job.resources.get("tmpdir")
        server = _take(idle)
        status = server.run(fname, dict.fromkeys(_SCRATCH_FOLDERS, str(scratch)) if scratch else {})
        idle.put(server)
        if status:
            raise subprocess.CalledProcessError(status, fname)
        return None

    PythonScript.execute_script = execute
    try:
        yield
    finally:
        PythonScript.execute_script = start_afresh
        while not idle.empty():
            idle.get().close()


def _take(idle: LifoQueue[ForkServer]) -> ForkServer:
    with suppress(Empty):
        while not (server := idle.get_nowait()).is_alive:
            server.close()
        return server
    return ForkServer()
