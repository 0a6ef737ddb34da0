"""From the config to the settings of the rules in ranking.smk."""

from forecheck.studies.config import Config, Settings, file_name
from forecheck.studies.coverage.settings import macro_rivals
from forecheck.studies.finance.settings import rivals
from forecheck.studies.macro.settings import read_by
from forecheck.studies.section import Section


def sections(config: Config) -> list[Section]:
    if "ranking" in config["own"]:  # A user's study had the name first.
        return []
    prices = [m.prices for ticker in config["finance"]["tickers"] for m in rivals(config, ticker)]
    datasets = [*prices, *read_by(macro_rivals(config))]
    return [Section("ranking", "Beyond the papers: ranking and expected shortfall", datasets)]


def contests(config: Config) -> dict[str, list[str]]:
    """The files of forecasts that each job ranks."""
    found = {
        f"finance-{file_name(ticker)}": [model.name for model in rivals(config, ticker)]
        for ticker in config["finance"]["tickers"]
    }
    macro = [model.name for model in macro_rivals(config)]
    return found | ({"macro": macro} if macro else {})


def for_tests(config: Config, contest: str) -> Settings:
    return {"benchmark": "QAR" if contest == "macro" else "HS", "seed": config["seed"]}
