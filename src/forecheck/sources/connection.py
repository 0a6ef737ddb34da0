"""The proxy and the certificates that every source uses, whichever client it has."""

import atexit
import os
import ssl
import tempfile
from functools import cache
from pathlib import Path

import certifi
from requests.utils import get_environ_proxies, prepend_scheme_if_needed, select_proxy

from forecheck.sources.faults import Unavailable


def proxy(url: str) -> str | None:
    """By requests' reading of HTTP_PROXY, HTTPS_PROXY, ALL_PROXY and NO_PROXY, in either case."""
    chosen = select_proxy(url, get_environ_proxies(url))
    return prepend_scheme_if_needed(chosen, "http") if chosen else None


def certificates() -> str:
    """A file of the authorities to trust: the user's bundle, or else certifi's and the system's."""
    for variable in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        if bundle := os.environ.get(variable):
            if not Path(bundle).exists():
                raise Unavailable(
                    f"{variable} names {bundle}, which does not exist. Correct it, or unset it.",
                    outage=True,
                )
            return bundle if Path(bundle).is_file() else _joined(bundle)
    system = ssl.get_default_verify_paths()  # heeds SSL_CERT_FILE and SSL_CERT_DIR
    return _joined(certifi.where(), *filter(None, (system.cafile, system.capath)))


@cache
def _joined(*places: str) -> str:
    """Files, and folders in OpenSSL's layout, as the single file that curl takes."""
    paths = [Path(place) for place in places]
    files = [file for p in paths for file in (p.glob("*.[0-9]") if p.is_dir() else [p])]
    with tempfile.NamedTemporaryFile(prefix="forecheck-", suffix=".pem", delete=False) as bundle:
        atexit.register(Path(bundle.name).unlink, missing_ok=True)
        readable = [file for file in files if os.access(file, os.R_OK)]
        bundle.write(b"\n".join(file.read_bytes() for file in readable))
    return bundle.name
