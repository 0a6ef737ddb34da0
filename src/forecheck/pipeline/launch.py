"""`forecheck run`: settle the config, run Snakemake in the results folder, print the verdicts."""

import argparse
import gc
import os
import shutil
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from pathlib import Path
from typing import Any

from forecheck.bundled import bundled
from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import listed
from forecheck.files import read_json, write_json, write_text
from forecheck.locks import locked
from forecheck.numerics.threads import available_cores
from forecheck.pipeline.config import file_layers, load_config, parse_setting
from forecheck.pipeline.graph import Jobs, Plan
from forecheck.pipeline.jobs import FAULT
from forecheck.pipeline.paths import VERDICTS
from forecheck.pipeline.processes import quiet_interruption
from forecheck.pipeline.progress import Progress
from forecheck.sources.needs import Need
from forecheck.sources.store import Store
from forecheck.studies.plan import Config


def init() -> Path:
    """Write the commented default config into the present folder."""
    path = Path("config.yaml")
    if path.exists():
        raise ForecheckError(f"{path.resolve()} exists already. Edit it, or move it away first.")
    write_text(path, bundled("config.yaml").read_text(encoding="utf-8"))
    return path


def run(arguments: list[str]) -> int:
    gc.set_threshold(100_000)  # collecting during imports slows a run with nothing to do
    layers, arguments = _take_config(arguments)
    afresh, arguments = _take_refresh(arguments)
    config = load_config(layers)
    results = Path(config["results"])
    _keep_caches_in(results / "work/cache")

    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception
    from snakemake.logging import logger

    parser, options = parse_args(["--snakefile", str(bundled("Snakefile")), *_profiles(arguments)])
    targets = [_within(results, target) for target in options.targets]
    plan = Plan(config, targets)
    _check_targets(plan, targets)
    reports = "data" not in targets and (not targets or any(t in plan.targets for t in targets))
    stale = _to_refresh(plan, afresh)
    with _locked(config):
        if stale and not _only_looks(options):
            _refresh(stale, config)
        settings = results / "work/config.json"
        write_json(settings, {"settings": config, "targets": targets})
        _set_options(options, settings, results)
        options.targets = ["data"] if "data" in targets else [*targets, *["all"] * reports]
        if not (options.verbose or options.printshellcmds or _only_looks(options)):
            logger.addFilter(Progress())
        started = settings.stat().st_mtime_ns
        try:
            with chdir(Path.cwd()), quiet_interruption():
                finished = args_to_api(options, parser)
        except Exception as error:
            print_exception(error)
            finished = False
    if not finished:
        return _explain_failure(results, started)
    if _only_looks(options) or not (reports or {"all", "data"} & set(targets)):
        return 0
    jobs = Jobs(plan)
    if "data" not in targets and jobs.has_report:
        _print_verdicts(results)
    _require_data(jobs)
    if "data" in targets:
        print("All the data is at hand. The rest of the pipeline needs no network.")
    return 0


def _take_config(arguments: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """Split off --config and --configfile. Unlike Snakemake, allow targets to follow them."""
    files = [Path("config.yaml")] if Path("config.yaml").is_file() else []
    settings, others, taking = [], [], None
    for argument in arguments:
        flag, _, attached = argument.partition("=")
        if flag in ("--config", "-C", "--configfile", "--configfiles"):
            taking, first = "files" if "file" in flag else "settings", True
            if not attached:
                continue
            argument = attached
        if taking == "settings" and "=" in argument and not argument.startswith("-"):
            settings.append(parse_setting(argument))
        elif taking == "settings" and first:
            raise ForecheckError(f"--config takes settings as key=value, not {argument!r}.")
        elif taking == "files" and (first or argument.endswith((".yaml", ".yml", ".json"))):
            files.append(Path(argument))
        else:
            others.append(argument)
            taking = None
        first = False
    return [*(layer for file in files for layer in file_layers(file)), *settings], others


def _take_refresh(arguments: list[str]) -> tuple[list[str], list[str]]:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--refresh", action="append", default=[])
    try:
        given, others = parser.parse_known_args(arguments)
    except argparse.ArgumentError:
        raise ForecheckError("--refresh takes the name of a series, ticker or file.") from None
    return [name for names in given.refresh for name in names.split(",")], others


def _to_refresh(plan: Plan, names: list[str]) -> list[Need]:
    if names and plan.config["data"] != "online":
        raise ForecheckError("--refresh downloads afresh, so it needs --config data=online.")
    downloads = [need for need in plan.receipts.values() if need.source != "user"]
    known, wanted = [Path(need.name).name for need in downloads], [Path(n).name for n in names]
    if unknown := [name for name in wanted if name not in known]:
        raise ForecheckError(f"--refresh takes one of {', '.join(known)}, not {unknown[0]!r}.")
    return [need for need in downloads if Path(need.name).name in wanted]


def _refresh(needs: list[Need], config: Config) -> None:
    from forecheck.sources.download import refresh

    for need in needs:
        folder = refresh(need, config["vintage"], Store(Path(config["store"])), config["latest"])
        print(
            f"Downloaded {need.name} afresh, to {folder}. Earlier snapshots are kept.", flush=True
        )


def _profiles(arguments: list[str]) -> list[str]:
    """An installed package has no workflow/ folder beside the user, so look in the package."""
    found = list(arguments)
    for place, argument in enumerate(arguments[1:], 1):
        if arguments[place - 1] == "--profile" and not Path(argument).exists():
            shipped = bundled(f"workflow/profiles/{Path(argument).name}")
            found[place] = str(shipped) if shipped.is_dir() else argument
    return found


def _within(results: Path, target: str) -> str:
    path = Path(target).resolve()
    is_file = "/" in target and path.is_relative_to(results)
    return str(path.relative_to(results)) if is_file else target


def _check_targets(plan: Plan, targets: list[str]) -> None:
    known = ["all", "data", *(name for name, parts in plan.targets.items() if parts)]
    for target in targets:
        if target not in known and "." not in target and "/" not in target:
            raise ForecheckError(f"Unknown target {target!r}. The targets are {', '.join(known)}.")


def _set_options(options: Any, settings: Path, results: Path) -> None:
    options.configfile, options.directory = [settings], results
    options.nolock = True  # ours is released even when the run is killed
    options.rerun_incomplete = True
    options.scheduler = "greedy"
    if options.cores is None and options.jobs is None:
        options.cores = available_cores()


def _only_looks(options: Any) -> bool:
    """Whether Snakemake was asked to show something, rather than to run the jobs."""
    looks = (
        "dryrun",
        "dag",
        "rulegraph",
        "filegraph",
        "summary",
        "list",
        "lint",
        "unlock",
        "delete",
    )
    asked = (name for name, value in vars(options).items() if value)
    return options.executor == "dryrun" or any(name.startswith(looks) for name in asked)


def _keep_caches_in(folder: Path) -> None:
    """So that a run writes nowhere but in its own folders."""
    cache = Path(os.environ.setdefault("FORECHECK_CACHE", str(folder))).absolute()
    os.environ["FORECHECK_CACHE"] = os.environ["XDG_CACHE_HOME"] = str(cache)
    os.environ.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))


@contextmanager
def _locked(config: Config) -> Iterator[None]:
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
        yield


def _require_data(jobs: Jobs) -> None:
    studies = defaultdict(list)
    for name in jobs.failures:
        for cause in jobs.causes(name):
            studies[cause].append(name)
    if studies:
        lines = [f"- {listed(names)}: {cause}" for cause, names in studies.items()]
        lead = "These studies lack their data. Once it is there, the next run does only them."
        raise ForecheckError("\n".join([lead, *lines]))


def _explain_failure(results: Path, started: int) -> int:
    logs = [log for log in results.glob("logs/**/*.log") if log.stat().st_mtime_ns >= started]
    lines = (line for log in sorted(logs) for line in log.read_text(encoding="utf-8").splitlines())
    if faults := [line.removeprefix(FAULT) for line in lines if line.startswith(FAULT)]:
        raise ForecheckError(faults[0])
    return 1


def _print_verdicts(results: Path) -> None:
    verdicts = read_json(results / VERDICTS)
    width = min(shutil.get_terminal_size().columns, 100)
    print(f"\n{textwrap.fill(verdicts['label'], width)}\n")
    for finding in verdicts["findings"]:
        print(textwrap.fill(finding, width, initial_indent="- ", subsequent_indent="  "))
    print(f"\nReport: {results / 'report.html'}", flush=True)
