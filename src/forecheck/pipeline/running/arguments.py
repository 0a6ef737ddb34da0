"""The arguments of `forecheck run` that are not left to Snakemake as they are."""

import argparse
from pathlib import Path

from forecheck.bundled import bundled
from forecheck.core.errors import ForecheckError
from forecheck.pipeline.config import config_layers
from forecheck.studies.config import Settings


def take_config(arguments: list[str]) -> tuple[list[Settings], list[str]]:
    """Split off --config and --configfile. Unlike Snakemake, allow targets to follow them."""
    files, settings, others, taking = [], [], [], None
    for argument in arguments:
        flag, _, attached = argument.partition("=")
        if flag in ("--config", "-C", "--configfile", "--configfiles"):
            taking, first = "files" if "file" in flag else "settings", True
            if not attached:
                continue
            argument = attached
        if taking == "settings" and "=" in argument and not argument.startswith("-"):
            settings.append(argument)
        elif taking == "settings" and first:
            raise ForecheckError(f"--config takes settings as key=value, not {argument!r}.")
        elif taking == "files" and (first or argument.endswith((".yaml", ".yml", ".json"))):
            files.append(Path(argument))
        else:
            others.append(argument)
            taking = None
        first = False
    return config_layers(files, settings), others


def take_refresh(arguments: list[str]) -> tuple[list[str], list[str]]:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--refresh", action="append", default=[])
    try:
        given, others = parser.parse_known_args(arguments)
    except argparse.ArgumentError:
        raise ForecheckError("--refresh takes the name of a series, ticker or file.") from None
    return [name for names in given.refresh for name in names.split(",")], others


def find_profiles(arguments: list[str]) -> list[str]:
    """An installed package has no workflow/ folder beside the user, so look in the package."""
    found = list(arguments)
    for place, argument in enumerate(arguments[1:], 1):
        # A folder called `slurm` is as likely to hold logs or results.
        if arguments[place - 1] == "--profile" and not _is_profile(Path(argument)):
            shipped = bundled(f"workflow/profiles/{Path(argument).name}")
            found[place] = str(shipped) if shipped.is_dir() else argument
    return found


def _is_profile(path: Path) -> bool:
    return path.is_file() or any(any(path.glob(f"{name}*.yaml")) for name in ("config", "profile"))


def within(results: Path, target: str) -> str:
    path = Path(target).resolve()
    is_file = "/" in target and path.is_relative_to(results)
    return str(path.relative_to(results)) if is_file else target


def only_looks(options: argparse.Namespace) -> bool:
    """Whether Snakemake was asked to show something, rather than to run the jobs."""
    looks = ("dryrun", "dag", "d3dag", "rulegraph", "filegraph", "summary", "list", "lint")
    asked = (name for name, value in vars(options).items() if value)
    if options.executor == "dryrun" or (options.report and not options.report_after_run):
        return True
    return any(name.startswith((*looks, "unlock", "delete")) for name in asked)
