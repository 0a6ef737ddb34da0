"""From sources and options, as a user or the config gives them, to what a check takes."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, TypeAlias

from forecheck.checking.settings import MOST_DRAWS, TEST_OPTIONS
from forecheck.core.errors import ForecheckError, require_choice, require_count
from forecheck.core.forecasts import Forecasts, checked_forecasts
from forecheck.core.notes import as_notes
from forecheck.families.family import Settings
from forecheck.families.registry import FOLDERS
from forecheck.readers.files.loading import Source
from forecheck.readers.forecast_files import read_forecasts
from forecheck.readers.options import FILE_OPTIONS, OPTIONS, REGRESSOR_OPTIONS, Option
from forecheck.readers.series_files import read_regressors

Options: TypeAlias = Mapping[str, Any]  # the flags' text, or the values of a call or a config
_LEAST = {"draws": 19, "block_length": 1, "delay": 0, "min_history": 3, "seed": 0}


def read_file(file: Source, observed: Source | None, options: Options) -> Forecasts:
    return read_forecasts(file, observed, **_given(options, OPTIONS))


def read_inputs(
    source: Source | Forecasts, observed: Source | None, regressors: Source | None, options: Options
) -> tuple[Forecasts, Settings]:
    """The forecasts come back with the delay on their timeline."""
    given = _test_options(options)  # a slip is refused before a large file is read
    delay, settings = given.pop("delay", None), Settings(**given)
    if regressors is None and (idle := list(_given(options, REGRESSOR_OPTIONS))):
        raise ForecheckError(f"The option {idle[0]} needs a file of regressors (--regressors).")
    if isinstance(source, Forecasts):
        usable = () if regressors is None else FILE_OPTIONS
        idle = list(_given(options, (option for option in OPTIONS if option not in usable)))
        if idle := ["observed"] * (observed is not None) + idle:
            message = f"{idle[0]} is for reading a file or a frame, and these Forecasts are read."
            raise ForecheckError(message, option=idle[0])
    else:
        source = read_file(source, observed, options)
    forecasts = copy(checked_forecasts(source, delay))
    if regressors is not None:
        chosen = _given(options, (*REGRESSOR_OPTIONS, *FILE_OPTIONS))
        frame, notes = read_regressors(regressors, forecasts, **chosen)
        forecasts.notes += as_notes(notes)
        settings = replace(settings, regressors=frame)
    return forecasts, settings


def _given(options: Options, known: Iterable[Option]) -> dict[str, Any]:
    return {o.name: options[o.name] for o in known if options.get(o.name) is not None}


def _test_options(options: Options) -> dict[str, Any]:
    given = _given(options, TEST_OPTIONS)
    for name, least in _LEAST.items():
        if name in given:
            given[name] = require_count(name, _parsed(given[name], int), minimum=least)
    if given.get("draws", 0) > MOST_DRAWS:
        raise ForecheckError(f"{given['draws']:,} draws are past the limit of {MOST_DRAWS:,}.")
    if "size" in given:
        size = given["size"] = _parsed(given["size"], float)
        if not isinstance(size, float) or not 0.001 <= size <= 0.5:
            raise ForecheckError(f"size must be a number from 0.001 to 0.5, not {size!r}.")
    if "tests" in given:
        texts = (
            given["tests"] if isinstance(given["tests"], list | tuple | set) else [given["tests"]]
        )
        given["tests"] = tuple(name.strip() for text in texts for name in str(text).split(","))
        for name in given["tests"]:
            require_choice("Each of the tests", name, FOLDERS)
    if "benchmark" in given:
        given["benchmark"] = str(given["benchmark"])
    return given


def _parsed(value: object, kind: type[int] | type[float]) -> object:
    try:
        return kind(value) if isinstance(value, str) else value
    except ValueError:
        return value
