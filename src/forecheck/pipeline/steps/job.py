"""What every script shares: its log, and the reading and writing of tables."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import resource
import sys
import time
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from forecheck.core.errors import ForecheckError
from forecheck.exhibits.progress import can_draw_bar
from forecheck.files import read_table, write_table

if TYPE_CHECKING:
    import pandas as pd
    from snakemake.iocontainers import Snakemake

FAULT = "forecheck: "  # starts the line of a log that the launcher shows to the user
_ERASE_BAR = "\r\x1b[K"


@contextmanager
def job(snakemake: Snakemake) -> Iterator[None]:
    """Send all output to the log, end it with the time and memory used or the fault, and exit.

    Most jobs are short, and much of their time would go to collecting garbage among the
    libraries' imports and to unloading them. So scripts import within this, and it exits at once.
    Our own warnings, such as a retry, go to the terminal too.
    """
    gc.set_threshold(300_000)
    log = Path(snakemake.log[0])
    stage, _, name = log.with_suffix("").as_posix().removeprefix("logs/").partition("/")
    place = f"In {name}: " if stage in ("forecasts", "tests", "simulations") else ""
    to_user = logging.StreamHandler(sys.__stderr__)
    if can_draw_bar():
        to_user.setFormatter(logging.Formatter(f"{_ERASE_BAR}%(message)s"))
    with log.open("w", encoding="utf-8") as out, redirect_stdout(out), redirect_stderr(out):
        for handler in (logging.StreamHandler(out), to_user):
            logging.getLogger("forecheck").addHandler(handler)
        print(f"{snakemake.rule} with {snakemake.params.get('settings', {})}")
        try:
            yield
        except ForecheckError as error:
            print(FAULT + place + " ".join(str(error).split()))
            raise SystemExit(2) from None
        except Exception as error:
            traceback.print_exc()
            print(f"{FAULT}Unexpected {type(error).__name__}. See {log.resolve()}.")
            raise SystemExit(1) from None
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"Finished: {time.process_time():.1f} s of processor time, {megabytes:.0f} MB.")
    atexit._run_exitfuncs()  # they remove temporary files
    os._exit(0)


def read(paths: str | Iterable[str]) -> pd.DataFrame:
    """One table, or several stacked."""
    import pandas as pd

    files = [paths] if isinstance(paths, str) else paths
    return pd.concat([read_table(Path(file)) for file in files], ignore_index=True)


def read_each(names: Iterable[str], paths: Iterable[str]) -> dict[str, pd.DataFrame]:
    return dict(zip(names, map(read, paths), strict=True))


def read_results(folders: str | Iterable[str]) -> dict[str, pd.DataFrame]:
    """The tables in the folders of tests, stacked by name."""
    files: dict[str, list[str]] = {}
    for folder in [folders] if isinstance(folders, str) else folders:
        for file in sorted(Path(folder).glob("[!.]*.parquet")):
            files.setdefault(file.stem, []).append(str(file))
    return {name: read(paths) for name, paths in files.items()}


def located(files: Mapping[str, Mapping[str, str]]) -> dict[str, Path]:
    """The paths in a rule's `files`."""
    return {name: Path(file["path"]) for name, file in files.items()}


def write(path: str, table: pd.DataFrame, **about: str) -> None:
    write_table(Path(path), table, **about)


def write_results(folder: str, tables: Mapping[str, pd.DataFrame]) -> None:
    """The table named `tests` goes into tests.parquet; see `studies.tables.result_rows`."""
    for name, table in tables.items():
        write_table(Path(folder, f"{name}.parquet"), table)
