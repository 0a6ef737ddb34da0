"""The results folder, which one run has to itself."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from forecheck.core.errors import ForecheckError
from forecheck.files import write_json
from forecheck.locks import locked
from forecheck.pipeline.paths import SETTINGS
from forecheck.pipeline.running.repair import repair
from forecheck.sources.store import Store
from forecheck.studies.config import Config


def keep_caches_in(folder: Path) -> None:
    """So that a run writes nowhere but in its own folders."""
    cache = Path(os.environ.setdefault("FORECHECK_CACHE", str(folder))).absolute()
    os.environ["FORECHECK_CACHE"] = os.environ["XDG_CACHE_HOME"] = str(cache)
    os.environ.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))


@contextmanager
def taken(config: Config) -> Iterator[None]:
    """Lock the folder and repair it."""
    results = Path(config["results"])
    with ExitStack() as held:
        try:
            held.enter_context(locked(results / "work/lock", wait=False))
        except BlockingIOError:
            raise ForecheckError(
                f"Another run is using {results}. Wait for it, or set results to another folder."
            ) from None
        except OSError as error:
            raise ForecheckError(f"Cannot write in {results}: {error.strerror}.") from None
        # Jobs lock these too. Try them here, where a notice is seen, and is given once.
        shared = [Path(os.environ["FORECHECK_CACHE"], "lock")]
        for lock in [*shared, *[Store(Path(config["store"])).lock] * (config["data"] == "online")]:
            with suppress(OSError), locked(lock, wait=False):
                pass
        repair(results)
        yield


def hand_over(config: Config, targets: list[str]) -> Path:
    """The config file for Snakemake, and for the jobs on a cluster, which read the rules anew."""
    path = Path(config["results"], SETTINGS)
    write_json(path, {"settings": config, "targets": targets})
    return path
