"""The other papers' data: plain files, by address and checksum."""

import hashlib
import io
import zipfile
import zlib
from dataclasses import dataclass

from forecheck.sources import network
from forecheck.sources.clock import today
from forecheck.sources.faults import Absent, Transient
from forecheck.sources.network import Download
from forecheck.sources.publishers.addresses import address, host


@dataclass(frozen=True)
class PlainFile:
    """`checksum` is that of the copy which the replication was checked on.

    A file at a fixed commit must have it. A workbook that its publisher `updates` in place
    cannot: it must be whole, and its origin says whether it is that copy.
    """

    publisher: str
    url: str
    checksum: str
    updates: bool = False


_MEDIA = "https://www.philadelphiafed.org/-/media"
_GITHUB = "https://raw.githubusercontent.com"
_POINTFORE = f"{_GITHUB}/Schmidtpk/PointFore/c10c5cba01c4a53fc426158197b9181e463a39b2/data"
_CBO = f"{_GITHUB}/US-CBO/eval-projections/682559ca5800ee7be57a398085fd023a050c7cb9/output_data"

_ELSEWHERE = (
    "If you have a copy, point FORECHECK_FILES_URL at a mirror, or put it in a folder and use "
    "data=<folder>."
)

FILES = {
    "philadelphia_fed/GBweb_Row_Format.xlsx": PlainFile(
        "Federal Reserve Bank of Philadelphia",
        f"{_MEDIA}/frbp/assets/surveys-and-data/greenbook-data/documentation/gbweb_row_format.xlsx",
        "2a676d7e545021ef42ace3670325c0892dcf7d1e121c1e58f7ff79ef33b84d28",
        updates=True,
    ),
    "pointfore/GDP.rda": PlainFile(
        "The R package PointFore",
        f"{_POINTFORE}/GDP.rda",
        "b75ae897a8161a972eacdae7864daad98b1e1f272e76bca95e37998f887365bc",
    ),
    "pointfore/precipitation.rda": PlainFile(
        "The R package PointFore",
        f"{_POINTFORE}/precipitation.rda",
        "8b2f23df5ca2f4ec9c90ea7d8b4c41f6e6247c007a66f4f4c3181bedc9c03958",
    ),
    "cbo/deficit_projection_errors.csv": PlainFile(
        "Congressional Budget Office",
        f"{_CBO}/deficit_projection_errors.csv",
        "787282f719b8ab89b48386a06463b8bbac19e398924b5ec00a2f5693fc50ede2",
    ),
}


def publisher(name: str) -> str:
    return host(FILES[name].url) if name in FILES else name


def download_file(name: str) -> Download:
    if name not in FILES:
        raise Absent(f"There is no address for {name}. Put it in a folder and use data=<folder>.")
    file = FILES[name]
    url = f"{address('files')}/{name}" if address("files") else file.url
    what = f"{name} from {host(url)}"

    def attempt() -> Download:
        content = network.get(url)
        if content is None:
            raise Absent(f"{host(url)} no longer has {name}. {_ELSEWHERE}")
        origin = f"{file.publisher} ({host(url)}), downloaded on {today()}"
        if hashlib.sha256(content).hexdigest() != file.checksum:
            if not file.updates:
                raise Transient("the reply does not have the file's known checksum")
            if not _is_workbook(content):
                raise Transient("the reply was not a whole Excel workbook")
            origin += "; another edition than the one this replication was checked on"
        return Download(content, str(today()), origin)

    return network.with_retries(attempt, what, f"{network.TRY_LATER} {_ELSEWHERE}")


def _is_workbook(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "xl/workbook.xml" in archive.namelist() and archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return False
