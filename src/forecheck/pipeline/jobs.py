"""Running one job: its log, its inputs, and its task."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import resource
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any

from forecheck.core.errors import ForecheckError
from forecheck.files import read_table, write_table

FAULT = "forecheck: "  # starts the line of a log that the launcher shows to the user


@contextmanager
def job(log: str) -> Iterator[None]:
    """Send all output to the log, end it with the time and memory used or the fault, and exit.

    Most jobs are short, and a third of their time would go to collecting garbage among the
    libraries' imports and to unloading them. So scripts import within this, and it exits at once.
    Our own warnings, such as a retry, go to the terminal too.
    """
    gc.set_threshold(300_000)
    with Path(log).open("w", encoding="utf-8") as out, redirect_stdout(out), redirect_stderr(out):
        for stream in (out, sys.__stderr__):
            logging.getLogger("forecheck").addHandler(logging.StreamHandler(stream))
        try:
            yield
        except ForecheckError as error:
            print(FAULT + " ".join(str(error).split()))
            raise SystemExit(2) from None
        except Exception as error:
            traceback.print_exc()
            print(f"{FAULT}Unexpected {type(error).__name__}. See {Path(log).resolve()}.")
            raise SystemExit(1) from None
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"Finished: {time.process_time():.1f} s of processor time, {megabytes:.0f} MB.")
    atexit._run_exitfuncs()  # they remove temporary files
    os._exit(0)


def call(spec: dict[str, Any]) -> Any:
    """The function of a task or a part, on its settings and inputs."""
    module, name = spec["function"].split(":")
    print(f"{spec['function']} with {spec['settings']}")
    return getattr(import_module(module), name)(**spec["settings"], **load(spec["inputs"]))


def run_task(spec: dict[str, Any], output: str) -> None:
    try:
        produced = call(spec)
    except ForecheckError as error:
        task = output.split("/", 2)[2].removesuffix(".parquet")
        raise ForecheckError(f"In {task}: {error}") from None
    if isinstance(produced, dict):
        for name, table in produced.items():
            write_table(Path(output, f"{name}.parquet"), table)
    else:
        write_table(Path(output), produced)


def publish_forecasts(spec: dict[str, Any], output: str) -> None:
    write_table(Path(output), load(spec["inputs"]), data=spec["label"])


def load(given: dict[str, Any]) -> Any:
    """An input as `graph.Jobs` describes it."""
    if given["kind"] == "named":
        return {name: load(item) for name, item in given["items"].items()}
    if given["kind"] == "stacked":
        return _stack([load(item) for item in given["items"]])
    path = Path(given["path"])
    if given["kind"] == "tables":
        return {file.stem: read_table(file) for file in sorted(path.glob("[!.]*.parquet"))}
    return read_table(path) if given["kind"] == "table" else path


def _stack(items: list[Any]) -> Any:
    import pandas as pd

    if items and isinstance(items[0], dict):
        names = dict.fromkeys(name for item in items for name in item)
        return {name: _stack([item[name] for item in items if name in item]) for name in names}
    return pd.concat(items, ignore_index=True) if items else pd.DataFrame()
