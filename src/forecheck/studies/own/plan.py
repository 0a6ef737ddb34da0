"""Each entry of the config's `own` is a study: read the file, check it, present it."""

from forecheck.checking.settings import TEST_OPTIONS
from forecheck.readers.options import OPTIONS, REGRESSOR_OPTIONS
from forecheck.sources.needs import Need
from forecheck.studies.plan import Config, Part, Task

_TABLES = ("verdicts", "tests")
_FIGURES = ("heat_map", "fans", "lines")


def parts(config: Config) -> list[Part]:
    return [_part(name, entry, config["seed"]) for name, entry in (config.get("own") or {}).items()]


def _part(name: str, entry: Config, seed: int) -> Part:
    files = {key: Need("user", entry[key]) for key in ("file", "observed") if key in entry}
    regressors = {"regressors": Need("user", entry["regressors"])} if "regressors" in entry else {}
    reading = {option.name: entry[option.name] for option in OPTIONS if option.name in entry}
    testing = {
        o.name: entry[o.name] for o in (*TEST_OPTIONS, *REGRESSOR_OPTIONS) if o.name in entry
    }
    forecasts = Task(
        "forecasts",
        f"{name}/forecasts",
        "forecheck.studies.own.forecasts:read_table",
        {"options": reading},
        files,
    )
    # The check reads the file for itself, as it reports how the file was read.
    checked = Task(
        "tests",
        f"{name}/check",
        "forecheck.studies.own.checks:run_check",
        {"study": name, "options": {"seed": seed, **reading, **testing}},
        files | regressors,
    )
    return Part(
        name,
        f"Your forecasts: {name}",
        "forecheck.studies.own.exhibits:present",
        {"study": name, "size": entry.get("size")},
        {"checked": checked, "forecasts": forecasts},
        tables=tuple(f"{name}_{table}" for table in _TABLES),
        figures=tuple(f"{name}_{figure}" for figure in _FIGURES),
        forecasts=(forecasts,),
    )
