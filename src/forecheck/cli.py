"""The `forecheck` command: arguments in, one call, print. It imports little, to start at once."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from forecheck import __version__
from forecheck.checking.settings import TEST_OPTIONS
from forecheck.core.errors import ForecheckError
from forecheck.families.registry import FOLDERS
from forecheck.readers.options import OPTIONS, REGRESSOR_OPTIONS, Option

_ALARM = 3
_MONITOR_OPTIONS = (
    Option("size", "number", "the chance of ever raising a false alarm (default: 0.05)", "SIZE"),
    Option(
        "bound", "list", "for means, the largest acceptable RMSE; by horizon as 1=0.5,2=0.8", "RMSE"
    ),
    Option("delay", "integer", "periods from a date until its outcome is known", "N"),
)
_TABLE_SUFFIXES = (".csv", ".tsv", ".parquet")


def main(arguments: list[str] | None = None) -> int:
    """Returns 0 for a run that finished, whatever its verdict, and 2 for bad input.

    The monitor returns 3 while its alarm is on.
    """
    if arguments is None:
        arguments = sys.argv[1:]
        # The process is ours, and would spend a fifth of its time looking for garbage.
        gc.set_threshold(300_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    try:
        if arguments[:1] == ["run"]:  # its arguments are Snakemake's, so they are not parsed here
            from forecheck.pipeline.launch import run

            return run(arguments[1:])
        given = _parser().parse_args(arguments)
        status = 0
        if given.command == "monitor":
            status = _monitor(given)
        elif given.command == "init":
            from forecheck.pipeline.launch import init

            print(f"Wrote {init()}. Edit it, then start the pipeline with: forecheck run")
        elif given.preview:
            _preview(given)
        else:
            _check(given)
        sys.stdout.flush()
        return status
    except ForecheckError as error:
        from forecheck.exhibits.terminal import printable

        print("forecheck:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("forecheck: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as after `| head`; Python would complain again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"forecheck: {error}", file=sys.stderr)
        return 2


def _monitor(given: argparse.Namespace) -> int:
    _require_outputs(given)
    from forecheck.exhibits.exports import write_page
    from forecheck.exhibits.terminal import presentation_text
    from forecheck.monitoring.update import page, update

    done = update(given.file, given.observed, given.ledger, vars(given))
    print(presentation_text(done.shown), flush=True)
    if given.report:
        write_page(
            given.report, f"Monitor of {given.file.resolve().name}", page(done), [], lambda *_: None
        )
        print(f"\nWrote {given.report}.")
    return _ALARM if done.alarm else 0


def _preview(given: argparse.Namespace) -> None:
    if writing := [*_outputs(given), *["--json"] * given.json]:
        raise ForecheckError(f"--preview tests nothing, so it cannot go with {writing[0]}.")
    from forecheck.checking.preview import preview
    from forecheck.exhibits.terminal import presentation_text, printable

    shown, command = preview(given.file, given.observed, given.regressors, vars(given))
    print(f"{presentation_text(shown)}\n\nTo test this reading:\n{printable(command)}")


def _check(given: argparse.Namespace) -> None:
    _require_outputs(given)
    from forecheck.checking.check import Check
    from forecheck.checking.mending import in_depth, with_recalibration
    from forecheck.checking.reading import read_inputs
    from forecheck.checking.report import all_tables
    from forecheck.exhibits import exports
    from forecheck.exhibits.progress import ProgressReport
    from forecheck.families.recalibration.function import recalibrate

    with ProgressReport() as progress:
        forecasts, settings = read_inputs(given.file, given.observed, given.regressors, vars(given))
        # If this is refused, that should come before the long work.
        mended = given.recalibrated and recalibrate(forecasts, min_history=settings.min_history)
        checked = Check.of(given.file, forecasts, settings, progress)
        record = checked.record
        if mended:
            record = with_recalibration(record, mended)
            exports.write_forecasts(given.recalibrated, mended.forecasts.to_frame())
        if given.out:
            record = in_depth(record, forecasts, settings)
        checked = replace(checked, record=record)
        if given.out:
            exports.write_folder(given.out, checked.title, all_tables(record))
        if given.report:
            checked.to_html(given.report, progress)
    text = checked.summary()
    if written := [str(path) for path in _outputs(given).values()]:
        text += f"\n\nWrote {', '.join(written)}."
    print(text, file=sys.stderr if given.json else sys.stdout)
    if given.json:
        print(exports.tests_json(record.tests, record.cells))


def _outputs(given: argparse.Namespace) -> dict[str, Path]:
    paths = {f"--{name}": vars(given).get(name) for name in ("recalibrated", "out", "report")}
    return {flag: path for flag, path in paths.items() if path is not None}


def _require_outputs(given: argparse.Namespace) -> None:
    """Refuse before the work, not after it."""
    if vars(given).get("recalibrated") and given.recalibrated.suffix.lower() not in _TABLE_SUFFIXES:
        raise ForecheckError(
            f"--recalibrated writes {', '.join(_TABLE_SUFFIXES)}, not {given.recalibrated}."
        )
    inputs = (vars(given).get(name) for name in ("file", "observed", "regressors"))
    taken = [path.resolve() for path in inputs if path]
    taken += vars(given)["ledger"].resolve().glob("entries-*") if "ledger" in given else ()
    for flag, path in _outputs(given).items():
        if path.resolve() in taken:
            raise ForecheckError(f"{flag} {path} would overwrite an input or another output.")
        if path.exists() and path.is_dir() != (flag == "--out"):
            wanted = "a folder" if flag == "--out" else "a file"
            raise ForecheckError(f"{flag} takes {wanted}, and {path} is not one.")
        taken.append(path.resolve())


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ForecheckError(f"{message}. See {self.prog} --help.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="forecheck",
        description="Test whether quantile and point forecasts are optimal, across horizons.",
    )
    parser.add_argument("--version", action="version", version=f"forecheck {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    check = commands.add_parser(
        "check",
        help="test a file of forecasts",
        usage="forecheck check FILE [options]",
        description="Say whether forecasts are calibrated, where they fail and what would mend "
        "them. The exit status is 0 whatever the verdict, and 2 for bad input.",
        allow_abbrev=False,
    )
    monitor = commands.add_parser(
        "monitor",
        help="follow forecasts as their outcomes arrive",
        usage="forecheck monitor FILE --ledger FOLDER [options]",
        description="Append what is new to a ledger, and say whether forecasts have gone wrong. "
        f"The exit status is 0 with no alarm, {_ALARM} with one, and 2 for bad input.",
        allow_abbrev=False,
    )
    commands.add_parser("run", help="run the pipeline; takes Snakemake's arguments")
    commands.add_parser("init", help="write a config.yaml to edit into this folder")

    def path(group: argparse._ActionsContainer, flag: str, metavar: str, text: str) -> None:
        group.add_argument(flag, type=Path, metavar=metavar, help=text)

    for command in (check, monitor):
        path(command, "file", "FILE", "forecasts: CSV, TSV, Parquet, Excel, or a folder of them")
        path(command, "--observed", "FILE", "the outcomes, if they are in another file")
    monitor.add_argument(
        "--ledger", type=Path, required=True, metavar="FOLDER", help="where the record is kept"
    )
    path(monitor, "--report", "OUT.html", "write a page that plots the evidence over time")
    _add_options(monitor.add_argument_group("fixed at the first run"), _MONITOR_OPTIONS)
    _add_options(monitor.add_argument_group("reading"), OPTIONS)
    path(check, "--regressors", "FILE", "variables known at the origin, which should add nothing")
    output = check.add_argument_group("output")
    output.add_argument(
        "--preview", action="store_true", help="show how the file is read, and test nothing"
    )
    output.add_argument("--json", action="store_true", help="print the tests as JSON")
    path(output, "--report", "OUT.html", "write a self-contained page with figures")
    path(output, "--out", "FOLDER", "write the tables as Parquet and LaTeX")
    path(output, "--recalibrated", "OUT", "write mended forecasts: .csv, .tsv or .parquet")
    _add_options(
        check.add_argument_group("tests", f"Families: {', '.join(FOLDERS)}."), TEST_OPTIONS
    )
    _add_options(check.add_argument_group("reading"), (*OPTIONS, *REGRESSOR_OPTIONS))
    return parser


def _add_options(group: argparse._ActionsContainer, options: Iterable[Option]) -> None:
    for option in options:
        if option.type == "switch":
            group.add_argument(option.flag, action=argparse.BooleanOptionalAction, help=option.help)
            continue
        group.add_argument(
            option.flag,
            action="append" if option.type in ("list", "pairs") else "store",
            metavar=option.metavar or "|".join(option.choices or ()),
            help=option.help.replace("%", "%%"),
        )
