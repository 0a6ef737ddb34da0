"""From the config to the settings of the rules in coverage.smk."""

from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config, Settings, is_packaged, pick
from forecheck.studies.finance.settings import rivals
from forecheck.studies.macro import settings as macro
from forecheck.studies.section import Section

FRED_SERIES = ("GDPC1", "INDPRO", "NFCI", "IGREA", "GS10", "GS1", "USSTHPI")


def sections(config: Config) -> list[Section]:
    models = macro_rivals(config)
    prices = [m.prices for ticker in config["finance"]["tickers"] for m in rivals(config, ticker)]
    on_macro = Section(
        "coverage",
        "Conditional coverage: QADL and the quantile autoregression",
        macro.read_by(models),
        [model.name for model in models],
    )
    on_growth = Section(
        "coverage_growth_at_risk",
        "Conditional coverage: growth-at-risk",
        [*growth_series(config), stock_prices(config)],
        optional=True,
    )
    return [
        *([on_macro] if models else []),
        Section(
            "coverage_finance", "Conditional coverage: GARCH, GJR and historical simulation", prices
        ),
        *([] if is_packaged(config) else [on_growth]),
        Section("coverage_simulation", "Conditional coverage: size and power"),
    ]


def macro_rivals(config: Config) -> list[macro.Qadl]:
    return [
        macro.qadl(config, name, kind) for kind in ("main", "qar") for name in _compared(config)
    ]


def conditioning_series(config: Config) -> list[Dataset]:
    return macro.datasets(config, dict.fromkeys([*_predictors(config), *_compared(config)]))


def growth_series(config: Config) -> list[Dataset]:
    return [Dataset("fred", name, config["coverage"]["end"]) for name in FRED_SERIES]


def stock_prices(config: Config) -> Dataset:
    return Dataset("yahoo", "^GSPC", config["coverage"]["end"], config["coverage"]["start"])


def bootstrap(config: Config) -> Settings:
    return {**pick(config["coverage"], ["draws"]), "seed": config["seed"]}


def for_macro_tests(config: Config) -> Settings:
    names = [dataset.name for dataset in conditioning_series(config)]
    return {
        "predictors": _predictors(config),
        "transforms": pick(macro.transforms(config), names),
        **pick(macro.study(config), ["frequency"]),
        **bootstrap(config),
    }


def growth_sample(config: Config) -> Settings:
    return pick(config["coverage"], ("start", "end", "levels"))


def for_growth_tests(config: Config) -> Settings:
    return {**growth_sample(config), **pick(config["coverage"], ["horizons"]), **bootstrap(config)}


def _compared(config: Config) -> list[str]:
    """The series for which QADL has a predictor that QAR lacks."""
    study = macro.study(config)
    return [name for name in study["series"] if set(study["predictors"]) - {name}]


def _predictors(config: Config) -> list[str]:
    """The test takes four conditioning variables, and the series itself is one of them."""
    return macro.study(config)["predictors"][:3]
