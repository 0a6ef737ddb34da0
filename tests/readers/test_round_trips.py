"""Generated tables, written in every layout, come back unchanged. Damaged ones get a message."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import forecheck as fc
from tests.readers.following import assert_same

LEVELS = (0.1, 0.5, 0.9)
Z = NormalDist().inv_cdf(0.9)
QUICK = {"suppress_health_check": [HealthCheck.function_scoped_fixture]}


@st.composite
def tables(draw):
    """Normal forecasts, with a row for each date and horizon."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    frequency = draw(st.sampled_from(["MS", "QS", "W-SAT", "D", "h"]))
    count, last = draw(st.integers(8, 30)), draw(st.integers(2, 4))
    dates = pd.date_range("2001-01-06", periods=count + last, freq=frequency)
    place, horizon = np.repeat(np.arange(count) + last, last), np.tile(np.arange(last) + 1, count)
    scale = draw(st.sampled_from([0.01, 1, 1e4]))
    table = pd.DataFrame(
        {"origin": dates[place - horizon], "date": dates[place], "horizon": horizon}
    )
    table["mean"], table["sd"] = (
        scale * rng.normal(size=len(table)),
        scale * rng.uniform(1, 2, len(table)),
    )
    table["observed"] = scale * rng.normal(size=len(dates))[place]
    table.attrs["unit"] = {
        "MS": "month",
        "QS": "quarter",
        "W-SAT": "week",
        "D": "day",
        "h": "hour",
    }[frequency]
    return table.assign(low=table["mean"] - Z * table["sd"], high=table["mean"] + Z * table["sd"])


def long(table, *levels):
    names = {None: "mean", 0.1: "low", 0.5: "mean", 0.9: "high"}
    keys = table[["date", "horizon", "observed"]]
    return pd.concat(
        [keys.assign(level=level or np.nan, forecast=table[names[level]]) for level in levels]
    )


def renamed(table, keys="date horizon observed", **names):
    return table[keys.split()].assign(**{new: table[old] for new, old in names.items()})


def by_horizon(table, name, index="date"):
    wide = table.pivot(index=index, columns="horizon", values="mean").rename(columns=name.format)
    return wide.reset_index()


def outcomes(table):
    return table.groupby("date")["observed"].first()


def hub(table):
    rows = long(table, *LEVELS).assign(output_type="quantile", target="cases")
    names = {"date": "target_end_date", "level": "output_type_id", "forecast": "value"}
    return rows.drop(columns="observed").rename(columns=names)


def fable(table):
    texts = [f"N({mean:.3g}, {sd**2!r})" for mean, sd in table[["mean", "sd"]].to_numpy().tolist()]
    return renamed(table, **{".mean": "mean"}).assign(**{".model": "ets", "sales": texts})


NIXTLA = {"ds": "date", "cutoff": "origin", "y": "observed"}
LAYOUTS = {  # how to write it, the levels that it holds, and the options that it needs
    "long": (lambda t: long(t, None, *LEVELS), (None, *LEVELS), {}),
    "origins": (lambda t: renamed(t, "origin date observed", forecast="mean"), (None,), {}),
    "units": (
        lambda t: long(t, None).assign(horizon=t["horizon"].astype(str) + f" {t.attrs['unit']}s"),
        (None,),
        {},
    ),
    "by level": (lambda t: renamed(t, q10="low", q50="mean", q90="high"), LEVELS, {}),
    "by horizon": (lambda t: by_horizon(t, "h{}"), (None,), {}),
    "numbered": (lambda t: by_horizon(t, "f{}"), (None,), {"wide": "horizon"}),
    "bounds": (
        lambda t: renamed(t, lwr="low", fit="mean", upr="high"),
        (None, 0.1, 0.9),
        {"interval": 80},
    ),
    "normal": (lambda t: renamed(t, mu="mean", sigma="sd"), (None, *LEVELS), {}),
    "fan": (
        lambda t: renamed(t, mode="mean", uncertainty="sd").assign(skew=0),
        (None, *LEVELS),
        {},
    ),
    "hubverse": (hub, LEVELS, {}),
    "scoringutils": (
        lambda t: long(t, *LEVELS).rename(
            columns={"forecast": "predicted", "level": "quantile_level"}
        ),
        LEVELS,
        {},
    ),
    "nixtla": (
        lambda t: renamed(t, "", **NIXTLA, **{"M-lo-80": "low", "M-hi-80": "high"}).assign(
            unique_id="y"
        ),
        (0.1, 0.9),
        {},
    ),
    "prophet": (
        lambda t: renamed(t, "", **NIXTLA, yhat="mean", yhat_lower="low", yhat_upper="high"),
        (None, 0.1, 0.9),
        {"interval": 80},
    ),
    "statsmodels": (
        lambda t: renamed(t, mean="mean", mean_se="sd", mean_ci_lower="low", mean_ci_upper="high"),
        (None, *LEVELS),
        {},
    ),
    "fable": (fable, (None, *LEVELS), {}),
    "arch": (
        lambda t: by_horizon(t, "h.{}", "origin").rename(columns={"origin": "Date"}),
        (None,),
        {},
    ),
    "matrix": (
        lambda t: (
            t.pivot(index="origin", columns="date", values="mean").rename(columns=str).reset_index()
        ),
        (None,),
        {},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=4, **QUICK)
@given(tables(), st.sampled_from([{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}]))
def test_a_table_comes_back_unchanged(write, layout, table, dialect):
    as_written, levels, options = LAYOUTS[layout]
    written = as_written(table)
    second = None if {"observed", "y"} & set(written) else outcomes(table)
    read = fc.read_forecasts(write(written.to_csv(index=False, **dialect)), second, **options)
    assert_same(read, long(table, *levels), rtol=1e-9)


@settings(max_examples=60, **QUICK)
@given(tables(), st.sampled_from(list(LAYOUTS)), st.data())
def test_a_damaged_copy_is_read_or_refused(write, table, layout, data):
    as_written, _, options = LAYOUTS[layout]
    lines = [line.split(",") for line in as_written(table).to_csv(index=False).splitlines()]
    slips = st.sampled_from(
        ["", "inf", "-1", "0", "x", "1e308", "2020", "1.5", '"', "3 days", "0.5"]
    )
    for _ in range(data.draw(st.integers(1, 3))):
        rows = data.draw(st.sampled_from([lines[:1], lines[1:2], lines[-1:], lines[1:]]))
        place, slip = data.draw(st.integers(0, len(lines[0]) - 1)), data.draw(slips)
        for row in rows:
            row[place] = slip
    text = "\n".join(map(",".join, lines))
    path = write(text[: data.draw(st.sampled_from([None, len(text) // 2, 70]))])
    try:
        assert len(fc.read_forecasts(path, **options))
    except fc.ForecheckError as error:
        assert str(error).endswith((".", "?")) or "add: --" in str(error)
