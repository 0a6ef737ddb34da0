"""What to say and do when FRED's archive lacks a vintage, with a key or without one."""

from forecheck.sources.clock import today
from forecheck.sources.faults import Absent
from forecheck.sources.network import Download


def unknown(series: str) -> Absent:
    return Absent(f"FRED has no series {series}. Check the id in the config.")


def too_old(series: str, vintage: str, first: str, *, final: bool) -> Absent:
    return Absent(
        f"FRED has no vintage of {series} as old as {vintage}: its first is {first}. "
        "Use that vintage or a later one.",
        final=final,
    )


def current_data(
    series: str, vintage: str, content: bytes | None, origin: str, latest: bool
) -> Download:
    """For a series that the archive lacks. Only `latest` asks for today's numbers."""
    if content is None:
        raise unknown(series)
    if not latest:
        raise Absent(
            f"FRED keeps no archive of {series}, so there is no vintage {vintage} of it. "
            "Set vintage=latest to use its current data, or choose another series."
        )
    caveat = f"FRED keeps no archive of {series}, so its data is as it stood on {today()}."
    return Download(content, vintage, f"{origin}, current data of {today()}", caveat)
