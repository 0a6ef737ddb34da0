"""The services' addresses, each of which FORECHECK_<SERVICE>_URL replaces."""

import os
from urllib.parse import urlsplit

from forecheck.core.errors import ForecheckError

# Yahoo and the plain files have several hosts each, so no one default.
_DEFAULTS = {
    "fred": "https://api.stlouisfed.org/fred",
    "alfred": "https://alfred.stlouisfed.org",
    "yahoo": "",
    "files": "",
}


def address(service: str, usual: str = "") -> str:
    """`usual` is another of the service's hosts, which its mirror replaces as well."""
    variable = f"FORECHECK_{service.upper()}_URL"
    mirror = os.environ.get(variable, "").strip().rstrip("/")
    if mirror and not mirror.startswith(("http://", "https://")):
        raise ForecheckError(f"{variable} must begin with http:// or https://.")
    return mirror or usual or _DEFAULTS[service]


def host(url: str) -> str:
    """The part of an address that is safe to record: no password and no query."""
    return urlsplit(url).netloc.rpartition("@")[2]


def fred_key() -> str:
    return os.environ.get("FRED_API_KEY", "").strip()
