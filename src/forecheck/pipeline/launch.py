"""`forecheck run`: settle the config, run Snakemake in the results folder, print the verdicts."""

import argparse
import gc
from contextlib import chdir, nullcontext
from pathlib import Path

from forecheck.bundled import bundled
from forecheck.core.errors import ForecheckError
from forecheck.files import write_text
from forecheck.numerics.threads import available_cores
from forecheck.pipeline.config import load_config
from forecheck.pipeline.plan import Plan
from forecheck.pipeline.running.arguments import (
    find_profiles,
    only_looks,
    take_config,
    take_refresh,
    within,
)
from forecheck.pipeline.running.ending import conclude, raise_first_fault
from forecheck.pipeline.running.folder import hand_over, keep_caches_in, taken
from forecheck.pipeline.running.forking import forked_scripts
from forecheck.pipeline.running.processes import quiet_interruption
from forecheck.pipeline.running.progress import progress_shown
from forecheck.sources.datasets import Dataset
from forecheck.sources.publishers.addresses import fred_key
from forecheck.sources.store import Store
from forecheck.studies.config import Config


def init() -> Path:
    """Write the commented default config into the present folder."""
    path = Path("config.yaml")
    if path.exists():
        raise ForecheckError(f"{path.resolve()} exists already. Edit it, or move it away first.")
    write_text(path, bundled("config.yaml").read_text(encoding="utf-8"))
    return path


def run(arguments: list[str]) -> int:
    gc.set_threshold(100_000)  # collecting during imports slows a run with nothing to do
    layers, arguments = take_config(arguments)
    afresh, arguments = take_refresh(arguments)
    config = load_config(layers)
    results = Path(config["results"])
    keep_caches_in(results / "work/cache")

    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    snakefile = str(bundled("Snakefile"))
    parser, options = parse_args(["--snakefile", snakefile, *find_profiles(arguments)])
    targets = [within(results, target) for target in options.targets]
    plan = Plan(config, targets)
    _check_targets(plan)
    stale = _to_refresh(plan, afresh)
    with taken(config):
        if stale and not only_looks(options):
            _refresh(stale, config)
        _set_options(options, plan, hand_over(config, targets))
        whole_log = options.verbose or options.printshellcmds or only_looks(options)
        progress = nullcontext() if whole_log else progress_shown(bar=not options.quiet)
        try:
            with chdir(Path.cwd()), progress, forked_scripts(), quiet_interruption():
                finished = args_to_api(options, parser)
        except Exception as error:
            print_exception(error)
            finished = False
        if not finished:
            raise_first_fault(results)
        elif not only_looks(options):
            conclude(plan)
    return 0 if finished else 1


def _to_refresh(plan: Plan, names: list[str]) -> list[Dataset]:
    if names and plan.config["data"] != "online":
        raise ForecheckError("--refresh downloads afresh, so it needs --config data=online.")
    downloads = [dataset for dataset in plan.downloads.values() if dataset.source != "user"]
    downloads = [dataset for dataset in downloads if dataset.source != "alfred" or fred_key()]
    known, wanted = (
        [Path(dataset.name).name for dataset in downloads],
        [Path(n).name for n in names],
    )
    known = list(dict.fromkeys(known))
    if unknown := [name for name in wanted if name not in known]:
        raise ForecheckError(f"--refresh takes one of {', '.join(known)}, not {unknown[0]!r}.")
    return [dataset for dataset in downloads if Path(dataset.name).name in wanted]


def _refresh(datasets: list[Dataset], config: Config) -> None:
    from forecheck.sources.download import refresh

    for dataset in datasets:
        folder = refresh(dataset, config["vintage"], Store(Path(config["store"])), config["latest"])
        print(
            f"Downloaded {dataset.name} afresh, to {folder}. Earlier snapshots are kept.",
            flush=True,
        )


def _check_targets(plan: Plan) -> None:
    known = ["all", "data", *(name for name, sections in plan.targets.items() if sections)]
    for target in plan.files:
        if "." not in target and "/" not in target:
            raise ForecheckError(f"Unknown target {target!r}. The targets are {', '.join(known)}.")


def _set_options(options: argparse.Namespace, plan: Plan, settings: Path) -> None:
    options.configfile, options.directory = [settings], plan.results
    options.targets = plan.files if plan.only_files else [*plan.files, "all"]
    options.report = options.report and Path(options.report).absolute()
    options.nolock = True  # ours is released even when the run is killed
    options.no_hooks = options.rerun_incomplete = True
    options.scheduler = "greedy"
    if options.cores is None and options.jobs is None:
        options.cores = available_cores()
