"""The tables that span all studies, and the manifest."""

import platform
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from forecheck import __version__
from forecheck.files import read_json, read_table, write_json, write_table
from forecheck.pipeline.contents import Overview
from forecheck.pipeline.paths import CATALOGUE, section_paths
from forecheck.pipeline.steps.history import record_vintage
from forecheck.studies.scorecard import complete

_TEST_COLUMNS = {
    **dict.fromkeys(("study", "variant", "test", "series"), "str"),
    **dict.fromkeys(("statistic", "pvalue"), "float64"),
    "nobs": "int64",
    "model": "str",
    "dropped": "int64",
    **dict.fromkeys(("critical_90", "critical_95", "critical_99"), "float64"),
    **dict.fromkeys(("notes", "data"), "str"),
}
_LIBRARIES = (
    *("snakemake", "numpy", "scipy", "pandas", "pyarrow", "numba", "matplotlib"),
    *("arch", "statsmodels", "fredapi", "yfinance"),
)


def collect(run: Overview) -> None:
    files = {Path(folder, "tests.parquet"): data for folder, data in run["tests"].items()}
    frames = [read_table(file).assign(data=data) for file, data in files.items() if file.exists()]
    tests = pd.concat(frames or [pd.DataFrame(columns=list(_TEST_COLUMNS))], ignore_index=True)
    tests = tests[list(_TEST_COLUMNS)].astype(_TEST_COLUMNS)
    write_table(Path("tests.parquet"), tests, data=run["label"])

    scores = [read_table(Path(section_paths(name)["scores"])) for name in run["sections"]]
    card = complete([table for table in scores if len(table)])
    write_table(Path("scorecard.parquet"), card, data=run["label"])

    inputs = read_json(Path(CATALOGUE))["datasets"].values()
    dated = sorted((entry for entry in inputs if entry.get("last")), key=lambda e: e["last"])
    series = {entry["name"]: read_table(Path(entry["file"])) for entry in dated}
    history = record_vintage(Path(), run["vintage"], run["kind"], tests, series, run["settings"])
    write_table(Path("vintages.parquet"), history, data=run["label"])

    fields = ("source", "name", "vintage", "checksum", "origin", "missing")
    receipts = {entry["receipt"]: {key: entry[key] for key in fields} for entry in inputs}
    versions = {"forecheck": __version__, "python": platform.python_version()}
    manifest = {
        "data": run["label"],
        "vintage": run["vintage"],
        "inputs": list(receipts.values()),
        "parts": run["sections"],
        "not_run": run["not_run"],
        "caveats": run["caveats"],
        "config": run["config"],
        "seeds": {"seed": run["config"]["seed"]},
        "versions": versions | {name: version(name) for name in _LIBRARIES},
    }
    write_json(Path("manifest.json"), manifest)
