"""A user who does what the messages say."""

import re
import shlex

import pandas as pd

import forecheck as fc
from forecheck.cli import _parser
from forecheck.readers.options import OPTIONS


def options(flags):
    given = vars(_parser().parse_args(["check", "file", *shlex.split(flags)]))
    return {o.name: given[o.name] for o in OPTIONS if given[o.name] is not None}


def warnings(forecasts):
    return [note for note in forecasts.notes if note.severity == "warning"]


def suggestion(message):
    """The options that a message ends with, or else the first that it names."""
    found = re.search(r"add: (.*)$", message) or re.search(r"\((--[^)]*)\)", message)
    return found[1]


def follow(source, observed=None):
    """The forecasts after two tries at most, and the flags of the second."""
    try:
        forecasts = fc.read_forecasts(source, observed)
        if not warnings(forecasts):
            return forecasts, ""
        flags = suggestion(warnings(forecasts)[0])
    except fc.ForecheckError as error:
        flags = suggestion(str(error))
    return fc.read_forecasts(source, observed, **options(flags)), flags


def assert_same(read, expected, **tolerance):
    """But for the origin, which a long table may leave out, and the name of a lone case."""
    if not isinstance(expected, fc.Forecasts):
        expected = fc.Forecasts(expected)
    aside = ["origin", *["model"] * (len(expected.models) == 1)]
    aside += ["series"] * (len(expected.series) == 1)
    ours, theirs = (f.to_frame().drop(columns=aside, errors="ignore") for f in (read, expected))
    pd.testing.assert_frame_equal(ours, theirs, **tolerance)
    assert read.timeline.steps.tolist() == expected.timeline.steps.tolist()
