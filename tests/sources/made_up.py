"""Small data folders of simulated numbers."""

import numpy as np
import pandas as pd


def write_series(folder, vintage, name, values):
    path = folder / "fred" / vintage / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    values.rename(name).rename_axis("observation_date").to_csv(path)
    return path


def write_prices(folder, name, days, seed=0):
    returns = np.random.default_rng(seed).standard_t(6, (len(days), 2)) * [0.002, 0.01]
    opens, closes = 100 * np.exp(returns.cumsum()).reshape(-1, 2).T
    prices = {"Open": opens, "High": np.maximum(opens, closes), "Low": np.minimum(opens, closes)}
    table = pd.DataFrame({**prices, "Close": closes, "Volume": 1000}, index=days)
    path = folder / "yahoo" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    table.rename_axis("Date").to_csv(path)
    return table


def monthly_index(start, end, seed=0):
    months = pd.date_range(start, end, freq="MS")
    growth = np.random.default_rng(seed).normal(0.002, 0.004, len(months))
    return pd.Series(100 * np.exp(growth.cumsum()), months)
