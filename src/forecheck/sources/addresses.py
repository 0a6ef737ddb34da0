"""The services' addresses, each of which FORECHECK_<SERVICE>_URL replaces."""

import os
from urllib.parse import urlsplit

from forecheck.errors import ForecheckError

# Yahoo and the plain files have several hosts each, so no one default.
DEFAULTS = {
    "fred": "https://api.stlouisfed.org/fred",
    "alfred": "https://alfred.stlouisfed.org",
    "yahoo": "",
    "files": "",
}


def variable(service: str) -> str:
    return f"FORECHECK_{service.upper()}_URL"


def address(service: str) -> str:
    mirror = os.environ.get(variable(service), "").strip().rstrip("/")
    if mirror and not mirror.startswith(("http://", "https://")):
        raise ForecheckError(f"{variable(service)} must begin with http:// or https://.")
    return mirror or DEFAULTS[service]


def host(url: str) -> str:
    """The part of an address that is safe to record: no password and no query."""
    return urlsplit(url).netloc.rpartition("@")[2]
