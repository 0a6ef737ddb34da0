"""Whether daily prices span their sample, and which trading days they lack."""

from collections.abc import Iterator

import pandas as pd

_LONGEST_HOLIDAY = pd.Timedelta(days=14)
_LEAST_SHARE = 0.8  # of weekdays; no exchange has more holidays than that leaves
_WORST_FIT = 0.01  # two exchanges disagree on more of their days than this
_YEARS_TO_FIT = 4
_NO_HOLIDAYS = {"every weekday": "B", "every day": "D"}


def lacking_span(dates: pd.Series, first: str | None, last: str | None) -> str | None:
    """Words like "has 1 price, from ...", unless the prices run from `first` to `last`."""
    if dates.empty:
        return "has no prices"
    begins, ends = dates.iloc[0], dates.iloc[-1]
    wanted = pd.Timestamp(first or begins), pd.Timestamp(last or ends)
    spans = begins - _LONGEST_HOLIDAY <= wanted[0] and ends + _LONGEST_HOLIDAY >= wanted[1]
    if spans and len(dates) >= max(_LEAST_SHARE * len(pd.bdate_range(begins, ends)), 2):
        return None
    held = f"{len(dates):,} prices, from {begins:%Y-%m-%d} to" if len(dates) > 1 else "1 price, of"
    return (
        f"has {held} {ends:%Y-%m-%d}, where every trading day "
        f"{f'from {first} ' if first else ''}{f'to {last} ' if last else ''}is wanted"
    )


def missing_days(dates: pd.Series) -> pd.DatetimeIndex:
    """The trading days without a price, between the first and the last.

    A file does not name its exchange, so that is the one whose holidays fit the last few years.
    Where none is known, only the weekdays in holes longer than any holiday count.
    """
    days = pd.DatetimeIndex(dates)
    absent = pd.date_range(days[0], days[-1]).difference(days)
    after = days.searchsorted(absent)
    in_holes = absent[days[after] - days[after - 1] > _LONGEST_HOLIDAY]
    recent = days[days.year > days[-1].year - _YEARS_TO_FIT]
    misfits = {}
    for market in _markets():
        odd = _open_days(market, recent).symmetric_difference(recent).difference(in_holes)
        misfits[market] = len(odd)
        if odd.empty:
            break
    market = min(misfits, key=misfits.__getitem__)
    expected = _open_days(market, days)
    missing = in_holes[in_holes.day_of_week < 5]
    if misfits[market] > max(_WORST_FIT * len(recent), 1) or expected.empty:
        return missing
    return missing[missing < expected[0]].union(expected.difference(days))


def _markets() -> Iterator[str]:
    """The likeliest first, as that wins a tie and saves loading the others."""
    import holidays

    yield from ("XNYS", *_NO_HOLIDAYS)
    yield from holidays.list_supported_financial(include_aliases=False)


def _open_days(market: str, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Within the span of `days`, in the years for which the market's holidays are known."""
    if market in _NO_HOLIDAYS:
        return pd.date_range(days[0], days[-1], freq=_NO_HOLIDAYS[market])
    import holidays

    closed = holidays.financial_holidays(market, years=range(days[0].year, days[-1].year + 1))
    span = pd.date_range(days[0], days[-1])
    known = (span.year >= closed.start_year) & (span.year <= closed.end_year)
    trading = span[known & ~span.day_of_week.isin(closed.weekend)]
    return trading.difference(pd.DatetimeIndex(list(closed)))
