"""The tasks of the study `macro`."""

from forecheck.core.errors import ForecheckError
from forecheck.studies.applications import (
    is_packaged,
    macro_forecasts,
    macro_series,
    macro_settings,
    transforms,
)
from forecheck.studies.plan import Config, Part, Task, departures

_HERE = "forecheck.studies.macro"
_PAPER_VINTAGE = "2022-03-08"
_PAPER = {
    "series": ["CPIAUCSL", "INDPRO", "PAYEMS", "PCEPILFE"],
    "predictors": ["NFCI"],
    "transforms": {},
    "frequency": "monthly",
    "start": "1984-01-01",
    "first_target": "2002-12-01",
    "end": "2019-12-31",
    "scheme": "recursive",
    "horizons": list(range(1, 13)),
    "levels": [0.1, 0.25, 0.5],
    "block_length": 4,
}


def parts(config: Config) -> list[Part]:
    study = macro_settings(config)
    used = {*config["macro"]["series"], *config["macro"]["predictors"], *transforms(config)}
    if unused := sorted(set(study["transforms"]) - used):
        raise ForecheckError(f"Config key macro.transforms: {unused[0]} is no series or predictor.")
    tests = [_tests(config, "main")]
    if config["vintage"] > study["end"] and not is_packaged(config):
        tests.append(_tests(config, "extended"))
    forecasts = tests[0].inputs["forecasts"]
    changed = [] if is_packaged(config) else departures("macro", study, _PAPER)
    scored_as = "paper" if config["vintage"] == _PAPER_VINTAGE else "stand-in"
    return [
        Part(
            "macro",
            "Growth-at-risk from QADL",
            f"{_HERE}.exhibits:present",
            {
                "series": study["series"],
                "draws": study["draws"],
                "scored_as": None if changed or is_packaged(config) else scored_as,
                "departures": changed,
            },
            {"results": tests, "forecasts": forecasts},
            tables=("fgp_table7", "fgp_table8", "fgp_table12", "macro_tests"),
            figures=("fgp_figure_e1", "fgp_figure_e2", "macro_cells"),
            forecasts=tuple(forecasts),
        )
    ]


def _tests(config: Config, variant: str) -> Task:
    study, extended = macro_settings(config), variant == "extended"
    end = config["vintage"] if extended else study["end"]
    keys = ("series", "frequency", "start", "draws", "block_length")
    return Task(
        "tests",
        f"macro/{variant}",
        f"{_HERE}.evaluation:evaluate",
        {
            "variant": variant,
            "transforms": transforms(config),
            "seed": config["seed"],
            **{key: study[key] for key in keys},
        },
        {
            "forecasts": macro_forecasts(config, extended=extended),
            "data": {name: macro_series(config, name, end) for name in transforms(config)},
        },
    )
