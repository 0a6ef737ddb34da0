"""FRED's API, ALFRED's CSV, Yahoo and a file server on loopback, serving a data folder.

    with StandIns(folder) as services:
        subprocess.run(..., env=os.environ | services.environment())

They share no code with forecheck, so that they are a check on it.
"""

import csv
import gzip
import json
import socket
import ssl
import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit
from xml.sax.saxutils import quoteattr
from zoneinfo import ZoneInfo

KEY = "0123456789abcdef0123456789standin"
SERVICES = ("fred", "alfred", "yahoo", "files")
NOT_IN_ALFRED = "The series does not exist in ALFRED but may exist in FRED."
PAGE = b"<!DOCTYPE html><html><body><h1>Down for maintenance</h1><br></body></html>\n"


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    silent: bool = False  # hold the connection open and never answer


@dataclass
class Request:
    service: str
    path: str
    query: dict
    time: float


def _cut_off(reply, *, announced):
    length = {"Content-Length": str(len(reply.body))} if announced else {}
    return Reply(reply.body[: len(reply.body) // 2].rstrip(b"\n"), headers=length)


# Each turns the right reply into a faulty one.
FAULTS = {
    "429": lambda reply: Reply(b"Too Many Requests", 429),
    "504": lambda reply: Reply(PAGE, 504),
    "500": lambda reply: Reply(PAGE, 500),
    "web page": lambda reply: Reply(PAGE),
    "well-formed web page": lambda reply: Reply(b"<html></html>"),
    "empty": lambda reply: Reply(),
    "cut off": lambda reply: _cut_off(reply, announced=True),
    "cut off by a proxy": lambda reply: _cut_off(reply, announced=False),
    "silence": lambda reply: replace(reply, silent=True),
}


def environment(root, key=KEY):
    """Every address, so that no test can reach a real host or use a real key."""
    urls = {f"FORECHECK_{service.upper()}_URL": f"{root}/{service}" for service in SERVICES}
    return {**urls, "FRED_API_KEY": key, "no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}


class Offline:
    """A port of our own that refuses every connection."""

    def __enter__(self):
        self.socket = socket.socket()
        self.socket.bind(("127.0.0.1", 0))
        return self

    def __exit__(self, *error):
        self.socket.close()

    def environment(self, key=KEY):
        return environment(f"http://127.0.0.1:{self.socket.getsockname()[1]}", key)


class StandIns:
    """`faults[service]` lists functions that spoil its next replies, one each.

    `broken[text]` spoils every reply to an address with that text. A `certificate`, with its key,
    makes them speak HTTPS. They also serve as a proxy for plain HTTP, to themselves.
    """

    def __init__(self, folder, certificate=None):
        self.folder, self.certificate = Path(folder), certificate
        self.broken = {}
        self.unarchived = set()  # series that FRED has and ALFRED lacks
        self.crumbs = 0  # handed out
        self.rejected_crumbs = {}  # the reply to each
        self.faults = defaultdict(list)
        self.requests = []
        self.page_size = 100_000
        self.most_vintages, self.rows_sent = 2000, 0
        self.exchange = "America/New_York"
        self.closing = threading.Event()

    def __enter__(self):
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.stand_ins = self
        if self.certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(self.certificate)
            self.server.socket = context.wrap_socket(self.server.socket, server_side=True)
        self.root = f"http{'s' * bool(self.certificate)}://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self.server.shutdown()
        self.server.server_close()

    def environment(self, key=KEY):
        return environment(self.root, key)

    def answer(self, url):
        parts = urlsplit(url)
        service, _, path = unquote(parts.path).lstrip("/").partition("/")
        if service == "yahoo" and "finance/chart" not in path:  # the cookie, consent and crumb
            self.crumbs += "getcrumb" in path
            return self._spoilt(url, Reply(f"crumb{self.crumbs}".encode()))
        query = dict(parse_qsl(parts.query))
        self.requests.append(Request(service, path, query, time.monotonic()))
        reply = self._spoilt(url, getattr(self, f"_{service}")(path, query))
        return self.faults[service].pop(0)(reply) if self.faults[service] else reply

    def _spoilt(self, url, reply):
        return next((fault(reply) for text, fault in self.broken.items() if text in url), reply)

    def _all_vintages(self, path, query):
        """From alfred/<ID>.csv.gz, with FRED's limits, and dates clipped to the period."""
        file = self.folder / "alfred" / f"{query['series_id']}.csv.gz"
        if query.get("api_key") != KEY or not file.is_file():
            known = query.get("api_key") == KEY
            return json_error(NOT_IN_ALFRED if known else "The value for variable api_key is bad.")
        rows = _archive(file, file.stat().st_mtime_ns)
        start, end = query.get("realtime_start", ""), query.get("realtime_end", "9999-12-31")
        days = sorted(day for day in {row[1] for row in rows} if start <= day <= end)
        offset, limit = int(query["offset"]), int(query["limit"])
        if limit > (10_000 if path == "series/vintagedates" else 100_000):
            return json_error("Variable limit is not between 1 and the maximum.")
        limit = min(limit, self.page_size)
        if path == "series/vintagedates":
            return Reply(
                json.dumps({"count": len(days), "vintage_dates": days[offset:][:limit]}).encode()
            )
        if len(days) > self.most_vintages:
            return json_error("The request exceeds the maximum number of vintage dates.")
        rows = [row for row in rows if row[1] <= end and row[2] >= start]
        page = [
            {
                "date": date,
                "realtime_start": max(first, start),
                "realtime_end": min(last, end),
                "value": value,
            }
            for date, first, last, value in rows[offset : offset + limit]
        ]
        self.rows_sent += len(page)
        return Reply(json.dumps({"count": len(rows), "observations": page}).encode())

    def _fred(self, path, query):
        if query.get("file_type") == "json":
            return self._all_vintages(path, query)
        if query.get("api_key") != KEY:
            return fred_error("The value for variable api_key is not registered.")
        series = query["series_id"]
        vintages = self._vintages(series)
        if not vintages:
            return fred_error("The series does not exist.")
        asks_archive = path == "series/vintagedates" or "realtime_start" in query
        if asks_archive and series in self.unarchived:
            return fred_error(NOT_IN_ALFRED)
        if path == "series/vintagedates":
            dates = "".join(f"<vintage_date>{day}</vintage_date>" for day in vintages)
            return Reply(f'<vintage_dates count="{len(vintages)}">{dates}</vintage_dates>'.encode())
        day = query.get("realtime_start", vintages[-1])
        assert query.get("realtime_end", day) == day
        if day < vintages[0]:
            return fred_error(NOT_IN_ALFRED)
        rows = self._observations(series, day)
        period = f'realtime_start="{day}" realtime_end="{day}"'
        page = rows[int(query["offset"]) :][: min(int(query["limit"]), self.page_size)]
        body = "".join(f'<observation {period} date="{d}" value="{v or "."}"/>\n' for d, v in page)
        return Reply(f'<observations {period} count="{len(rows)}">\n{body}</observations>'.encode())

    def _alfred(self, path, query):
        series, vintages = query["id"], self._vintages(query["id"])
        if vintages and path == "graph/fredgraph.csv":
            day, column = vintages[-1], series
        elif vintages and path == "graph/alfredgraph.csv" and series not in self.unarchived:
            day = query["vintage_date"]
            column = f"{series}_{day.replace('-', '')}"
        else:
            return Reply(PAGE, 404)
        if day < vintages[0]:
            return Reply(PAGE, 404)
        rows = [("observation_date", column), *self._observations(series, day)]
        return Reply("".join(f"{date},{value}\n" for date, value in rows).encode())

    def _yahoo(self, path, query):
        file = self.folder / "yahoo" / f"{path.rpartition('/')[2].removeprefix('^')}.csv"
        if query.get("crumb") in self.rejected_crumbs:
            return self.rejected_crumbs[query["crumb"]]
        if not file.is_file():
            return yahoo_error(404, "Not Found", "No data found, symbol may be delisted")
        if int(query.get("period2", 0)) - int(query.get("period1", 0)) > 100 * 366 * 86400:
            limit = "Only 100 years worth of day granularity data are allowed per request."
            return yahoo_error(422, "Unprocessable Entity", limit)
        zone = ZoneInfo(self.exchange)
        bars = {
            int(
                datetime.fromisoformat(f"{row['Date']}T09:30").replace(tzinfo=zone).timestamp()
            ): row
            for row in csv.DictReader(file.read_text().splitlines())
        }
        times = list(bars)[-1:]
        if "range" not in query:
            times = [t for t in bars if int(query["period1"]) <= t < int(query["period2"])]
        quote = {
            name.lower(): [float(bars[t][name]) if bars[t][name] else None for t in times]
            for name in ("Open", "High", "Low", "Close", "Volume")
        }
        adjusted = [close and close * 0.9 for close in quote["close"]]
        result = {
            "meta": {
                "currency": "USD",
                "instrumentType": "INDEX",
                "exchangeTimezoneName": self.exchange,
                "firstTradeDate": min(bars),
                "regularMarketTime": max(bars),
                "validRanges": ["1d", "max"],
            },
            "timestamp": times,
            "indicators": {"quote": [quote], "adjclose": [{"adjclose": adjusted}]},
        }
        return Reply(json.dumps({"chart": {"result": [result], "error": None}}).encode())

    def _files(self, path, query):
        file = self.folder / path
        return Reply(file.read_bytes()) if file.is_file() else Reply(PAGE, 404)

    def _vintages(self, series):
        return sorted(file.parent.name for file in self.folder.glob(f"fred/*/{series}.csv"))

    def _observations(self, series, day):
        """The vintage in force on `day`. As at FRED, a month with no value still has a row."""
        vintage = max(other for other in self._vintages(series) if other <= day)
        lines = (self.folder / "fred" / vintage / f"{series}.csv").read_text().splitlines()
        values = dict(csv.reader(lines[1:]))
        first, last = min(values), max(values)
        if all(date.endswith("-01") for date in values) and len({d[5:7] for d in values}) == 12:
            years = range(int(first[:4]), int(last[:4]) + 1)
            months = [f"{year}-{month:02}-01" for year in years for month in range(1, 13)]
            return [(month, values.get(month, "")) for month in months if first <= month <= last]
        return list(values.items())


@lru_cache(maxsize=1)
def _archive(file, changed):
    with gzip.open(file, "rt") as lines:
        return list(map(tuple, csv.reader(lines)))[1:]


def json_error(message):
    return Reply(json.dumps({"error_message": f"Bad Request.  {message}"}).encode(), 400)


def fred_error(message, status=400):
    text = quoteattr(f"Bad Request.  {message}")
    return Reply(f'<?xml version="1.0"?>\n<error code="{status}" message={text}/>'.encode(), status)


def yahoo_error(status, code, description, part="chart"):
    error = {"code": code, "description": description}
    return Reply(json.dumps({part: {"result": None, "error": error}}).encode(), status)


def only_bars(chosen, *, says_span=True):
    """A fault that keeps a slice of Yahoo's bars, and may drop its word on the ticker's span."""

    def fault(reply):
        content = json.loads(reply.body)
        result = content["chart"]["result"][0]
        result["timestamp"] = result["timestamp"][chosen] or result["timestamp"]
        for (columns,) in result["indicators"].values():
            columns.update({name: values[chosen] or values for name, values in columns.items()})
        if not says_span:
            del result["meta"]["firstTradeDate"], result["meta"]["regularMarketTime"]
        return Reply(json.dumps(content).encode())

    return fault


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.stand_ins.answer(self.path)
        if reply.silent:
            self.server.stand_ins.closing.wait()
            return
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(reply.body), **reply.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    def log_message(self, *arguments):
        pass
