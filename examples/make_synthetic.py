"""Makes the simulated files of the manual's guides. Each forecaster has one known fault."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm


def trading_desk(days: int = 2500) -> pd.DataFrame:
    """The desk knows each day's variance, but takes profits for normal. They are Student's t(4)."""
    shocks = np.random.default_rng(0).standard_t(4, days) / np.sqrt(2)
    variance = np.ones(days)
    for day in range(1, days):
        variance[day] = 0.03 + variance[day - 1] * (0.9 + 0.07 * shocks[day - 1] ** 2)
    deviation = np.sqrt(variance)
    columns = {
        "date": pd.bdate_range("2014-01-02", periods=days),
        "pnl": deviation * shocks,
        "VaR97.5": deviation * norm.ppf(0.975),
        "ES97.5": deviation * norm.pdf(norm.ppf(0.975)) / 0.025,
    }
    return pd.DataFrame(columns)


def _autoregression(shocks: np.ndarray, persistence: float) -> np.ndarray:
    values = shocks.copy()
    for period in range(1, len(values)):
        values[period] += persistence * values[period - 1]
    return values


def _error_deviation(steps: int, persistence: float) -> float:
    return np.sqrt((1 - persistence ** (2 * steps)) / (1 - persistence**2))


def central_bank(quarters: int = 100) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fan charts of growth that are a third too narrow, and outturns that are revised once."""
    rng, persistence = np.random.default_rng(0), 0.5
    gap = _autoregression(rng.standard_normal(quarters + 1), persistence)
    periods = pd.period_range("1999Q4", periods=quarters + 1, freq="Q")
    forecasts = [
        {
            "origin": periods[known] + 1,
            "date": periods[known] + steps,
            "mode": 2 + persistence**steps * gap[known],
            "uncertainty": 2 / 3 * _error_deviation(steps, persistence),
            "skew": 0.0,
        }
        for known in range(quarters)
        for steps in (1, 2, 3)
    ]
    revised = gap + 0.2 * rng.standard_normal(quarters + 1)
    outturns = [
        {"date": period, "vintage_date": (period + age).start_time, "growth": 2 + value}
        for age, release in ((1, gap), (2, revised))
        for period, value in zip(periods, release, strict=True)
    ]
    return pd.DataFrame(forecasts), pd.DataFrame(outturns).sort_values(["date", "vintage_date"])


def hub(weeks: int = 80) -> dict[str, pd.DataFrame]:
    """Weekly rates in two regions. `baseline` ignores the latest weeks, and `trend` is optimal."""
    rng, persistence = np.random.default_rng(0), 0.8
    dates = pd.date_range("2023-01-07", periods=weeks + 2, freq="W-SAT")
    gaps = {
        region: _autoregression(rng.standard_normal(len(dates)), persistence)
        for region in ("north", "south")
    }

    def submissions(weight_of_latest: float) -> pd.DataFrame:
        rows = []
        for region, gap in gaps.items():
            for week, horizon in np.ndindex(weeks, 2):
                kept = weight_of_latest * persistence ** (horizon + 1)
                deviation = np.sqrt((1 - kept**2) / (1 - persistence**2))
                for level in (0.1, 0.5, 0.9):
                    value = 10 + kept * gap[week] + deviation * norm.ppf(level)
                    rows.append((dates[week], horizon + 1, region, "quantile", level, value))
        names = ["origin_date", "horizon", "location", "output_type", "output_type_id", "value"]
        table = pd.DataFrame(rows, columns=names)
        table.insert(
            2, "target_end_date", table["origin_date"] + table["horizon"] * pd.Timedelta(weeks=1)
        )
        return table

    outcomes = (10 + pd.DataFrame(gaps, dates)).rename_axis(index="date", columns="location")
    return {
        "hub/model-output/baseline/baseline.csv": submissions(0),
        "hub/model-output/trend/trend.csv": submissions(1),
        "hub/target-data/time-series.csv": outcomes.stack().reset_index(name="observation"),
    }


def files() -> dict[str, str]:
    """The text of each file, by its path under examples/."""
    fan_charts, outturns = central_bank()
    tables = {"var.csv": trading_desk(), "fan_charts.csv": fan_charts, "outturns.csv": outturns}
    return {
        name: table.to_csv(index=False, float_format="%.3f")
        for name, table in (tables | hub()).items()
    }


if __name__ == "__main__":
    for name, text in files().items():
        path = Path(__file__).parent / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
