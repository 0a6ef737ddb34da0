"""The GARCH and QADL forecast tasks, which several studies evaluate."""

import re
from typing import Any

from forecheck.sources.needs import Need
from forecheck.studies.plan import Config, Task

_GARCH_KEYS = ("returns", "start", "model", "scheme", "window", "target", "horizons", "levels")
_QADL_KEYS = ("frequency", "start", "first_target", "scheme", "horizons", "levels")


def is_packaged(config: Config) -> bool:
    return bool(config["data"] == "packaged")


def file_name(name: str) -> str:
    """A ticker or series id as part of a file's name."""
    return re.sub(r"[^A-Za-z0-9.]", lambda found: f"_{ord(found[0]):x}", name.removeprefix("^"))


def prices(config: Config, ticker: str, start: str, end: str) -> Need:
    if is_packaged(config) and ticker == "^GSPC":
        return Need("packaged", "sp500", end)
    return Need(_source(config, "yahoo"), ticker, end, start)


def return_forecasts(config: Config, ticker: str, **changes: Any) -> Task:
    """Forecasts of one ticker's returns. The model may be garch, gjr or historical.

    Variants that come to the same forecasts get the same task, so they share the work.
    """
    main = config["finance"]
    chosen = {**main, **changes}
    keys = (*_GARCH_KEYS, "paths")
    differences = [
        f"{key}.{_word(chosen[key])}" for key in (*keys, "end") if chosen[key] != main[key]
    ]
    return Task(
        "forecasts",
        "-".join([f"finance/{file_name(ticker)}", *differences]),
        "forecheck.studies.finance.forecasts:make_forecasts",
        {"ticker": ticker, "seed": config["seed"], **{key: chosen[key] for key in keys}},
        {"prices": prices(config, ticker, chosen["start"], chosen["end"])},
    )


def macro_settings(config: Config) -> dict[str, Any]:
    macro = dict(config["macro"])
    packaged = macro.pop("packaged")
    return {**macro, **packaged} if is_packaged(config) else macro


def macro_series(config: Config, name: str, end: str) -> Need:
    return Need(_source(config, "fred"), name, end)


def transforms(config: Config) -> dict[str, str]:
    macro = macro_settings(config)
    usual = dict.fromkeys(macro["predictors"], "level") | dict.fromkeys(macro["series"], "growth")
    return {name: macro["transforms"].get(name, how) for name, how in usual.items()}


def qadl_forecasts(
    config: Config, series: str, *, with_predictors: bool = True, extended: bool = False
) -> Task:
    """Forecasts of one macro series: the model QADL or, without the predictors, QAR."""
    macro = macro_settings(config)
    end = config["vintage"] if extended else macro["end"]
    names = [series, *(name for name in macro["predictors"] if with_predictors and name != series)]
    return Task(
        "forecasts",
        f"macro/{file_name(series)}{'' if with_predictors else '-qar'}{'-extended' * extended}",
        "forecheck.studies.macro.forecasts:make_forecasts",
        {
            "series": series,
            "transforms": {name: transforms(config)[name] for name in names},
            **{key: macro[key] for key in _QADL_KEYS},
        },
        {"data": {name: macro_series(config, name, end) for name in names}},
        only_after=(macro_series(config, series, end), macro["end"]) if extended else None,
    )


def macro_forecasts(config: Config, **options: bool) -> list[Task]:
    return [qadl_forecasts(config, name, **options) for name in macro_settings(config)["series"]]


def _source(config: Config, publisher: Any) -> Any:
    return "packaged" if is_packaged(config) else publisher


def _word(value: Any) -> str:
    return "_".join(map(str, value)) if isinstance(value, list) else str(value)
