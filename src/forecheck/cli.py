"""The `forecheck` command: arguments in, one call, print. It imports little, to start at once."""

import argparse
import sys

from forecheck import __version__
from forecheck.errors import ForecheckError


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        if arguments[:1] == ["run"]:  # its arguments are Snakemake's, so they are not parsed here
            from forecheck.pipeline.launch import run

            return run(arguments[1:])
        _parser().parse_args(arguments)
        from forecheck.pipeline.launch import init

        print(f"Wrote {init()}. Edit it, then start the pipeline with: forecheck run")
        return 0
    except ForecheckError as error:
        print(f"forecheck: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="forecheck",
        description="Test whether quantile and point forecasts are optimal, across horizons.",
    )
    parser.add_argument("--version", action="version", version=f"forecheck {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands.add_parser("run", help="run the pipeline; takes Snakemake's arguments")
    commands.add_parser("init", help="write a config.yaml to edit into this folder")
    return parser
