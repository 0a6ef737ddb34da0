"""The names that people give their columns."""

import re
import unicodedata

# For each role, groups of names in falling order of preference. Two of one group are ambiguous.
_NAMES = {
    "date": (
        "target_date target_end_date target_period target_time ds valid_time valid_date",
        "date",
        "observation_date sasdate datetime timestamp time period datum fecha dates",
        *("day", "week", "month", "quarter", "year", "t"),
    ),
    "origin": (
        "origin",
        "origin_date forecast_origin reference_date cutoff forecast_date issue_date issue_time",
        "vintage_date vintage as_of as_of_date survey_date",
    ),
    "horizon": ("horizon", "forecast_horizon h lead lead_time step steps steps_ahead ahead"),
    "level": ("quantile_level", "level", "quantile tau percentile", "alpha prob probability q"),
    "forecast": (
        "forecast",
        "predicted prediction pred fcst yhat y_hat y_pred forecast_value forecasts",
        "value",
    ),
    "observed": (
        "observed",
        "actual actuals outcome outturn realized realised realization realisation truth "
        "true_value y_true observation obs observed_value actual_value oracle_value y",
        "return returns ret pnl",
    ),
    "model": ("model", "model_id model_name", "method forecaster source team"),
    "sample": ("sample_id", "sample draw member ensemble_member rep simulation sim path"),
    # Every one of these that is present is part of the name of a series.
    "series": (
        "series series_id unique_id location country region ticker symbol asset portfolio "
        "variable target target_type target_variable",
    ),
    "vintage": ("realtime_start", "vintage_date vintage as_of as_of_date release_date"),
}
NAMES = {role: [group.split() for group in groups] for role, groups in _NAMES.items()}
KNOWN = {name for groups in NAMES.values() for group in groups for name in group}


def key(name: object) -> str:
    """A name without its letter case and spacing: `Target Date` and `targetDate` are one."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", "_", str(name).strip())
    return re.sub(r"[\s_.]+", "_", text.removeprefix(".")).casefold()


def folded(label: str) -> str:
    """A label without the slips of typing: letter case, full-width letters, a full stop."""
    return unicodedata.normalize("NFKC", label).casefold().removesuffix(".")
