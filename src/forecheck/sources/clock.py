"""Today's date, which depends on where one asks."""

from datetime import UTC, date, datetime, tzinfo
from zoneinfo import ZoneInfo


def now() -> datetime:
    return datetime.now(UTC)


def today(zone: tzinfo | None = None) -> date:
    """By default the date in St. Louis, by which FRED names its vintages."""
    return now().astimezone(zone or ZoneInfo("America/Chicago")).date()
