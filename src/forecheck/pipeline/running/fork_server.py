"""A Python that imports what scripts need, once, and runs each script in a fork of itself.

A job thus has a process of its own, but not the second or two of starting one. This one computes
nothing, so no job's result depends on those before it.
"""

import ast
import gc
import json
import os
import runpy
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TypedDict

# What a job with the first module goes on to import as it works.
_IMPORTED_LATER = {
    "pandas": ("pyarrow.parquet", "pyarrow.dataset", "pyarrow.pandas_compat"),
    "forecheck.numerics.compiled": ("forecheck.numerics.kernel_cache", "numba.np.arraymath"),
    "forecheck.pipeline.steps.sections": (
        "forecheck.exhibits.figures",
        "matplotlib.backends.backend_pdf",
    ),
}


class Request(TypedDict):
    script: str
    folder: str
    environment: dict[str, str]


def serve(requests: int, replies: int) -> Request | None:
    """Answer each line of JSON with a job's exit status. Only the forks return a request."""
    launcher_gone = suppress(BrokenPipeError)
    with launcher_gone, open(requests) as asked, open(replies, "w", buffering=1) as answer:
        for line in asked:
            request: Request = json.loads(line)
            with suppress(Exception):  # the job meets the same fault, and has a log for it
                _import_for(Path(request["folder"], request["script"]))
            gc.freeze()  # or a fork would copy every page that its collector visits
            if (job := os.fork()) == 0:
                return request
            print(os.waitstatus_to_exitcode(os.waitpid(job, 0)[1]), file=answer)
    return None


def _import_for(script: Path) -> None:
    for module in _imports(script):
        import_module(module)
    for first, later in _IMPORTED_LATER.items():
        for module in later if first in sys.modules else ():
            import_module(module)


def _imports(script: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(script.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield node.module


def _run(request: Request) -> None:
    os.chdir(request["folder"])
    os.environ.update(request["environment"])
    tempfile.tempdir = None
    sys.argv = [request["script"]]
    gc.enable()
    runpy.run_path(request["script"], run_name="__main__")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the launcher ends the jobs, with no traceback
    gc.disable()
    if mine := serve(*map(int, sys.argv[1:])):
        _run(mine)
    else:
        os._exit(0)  # unloading the libraries would only keep the launcher waiting
