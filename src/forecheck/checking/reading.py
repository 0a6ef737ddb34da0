"""From paths and options, as the command and the config give them, to what a check takes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from forecheck.checking.settings import Settings, settings_from
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.families.registry import chosen_families
from forecheck.readers.forecast_files import read_forecasts
from forecheck.readers.options import FILE_OPTIONS, OPTIONS, REGRESSOR_OPTIONS, Option
from forecheck.readers.series_files import read_regressors


def read_file(file: Any, observed: Any, options: Mapping[str, Any]) -> Forecasts:
    return read_forecasts(file, observed, **_given(options, OPTIONS))


def read_inputs(
    file: Any, observed: Any, regressors: Any, options: Mapping[str, Any]
) -> tuple[Forecasts, Settings]:
    settings = settings_from(options)
    chosen_families(settings)  # a misspelt name is refused before a large file is read
    if regressors is None and (idle := list(_given(options, REGRESSOR_OPTIONS))):
        raise ForecheckError(f"The option {idle[0]} needs a file of regressors (--regressors).")
    forecasts = read_file(file, observed, options)
    if regressors is None:
        return forecasts, settings
    chosen = _given(options, (*REGRESSOR_OPTIONS, *FILE_OPTIONS))
    frame, notes = read_regressors(regressors, forecasts, **chosen)
    forecasts.notes += notes
    return forecasts, replace(settings, regressors=frame)


def _given(options: Mapping[str, Any], known: Iterable[Option]) -> dict[str, Any]:
    return {o.name: options[o.name] for o in known if options.get(o.name) is not None}
