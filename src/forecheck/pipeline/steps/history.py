"""Each vintage's test results and input series, kept under results/vintages/.

No rule names these files as its output, so Snakemake never deletes them.
"""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.presentation import Presentation
from forecheck.files import read_table, write_table
from forecheck.sources.layout import dated_folders
from forecheck.studies.vintages import present_changes

# Packaged data has no vintages. Its results are kept apart, under this name in place of a date.
PACKAGED = "packaged"


def record_vintage(
    results: Path,
    vintage: str,
    data_kind: str,
    tests: pd.DataFrame,
    series: Mapping[str, pd.DataFrame],
    settings: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Keep this run's results, and return the table for vintages.parquet.

    They replace what the vintage held for the same studies and series, and leave the rest.
    `settings` has a digest for each study, to tell a changed config from changed data.
    """
    require_choice("data_kind", data_kind, (PACKAGED, "publishers"))
    root = results / "vintages"
    folder = root / (PACKAGED if data_kind == PACKAGED else vintage)
    if series:
        stacked = pd.concat(frame.assign(series=name) for name, frame in series.items())
        _replace_rows(folder / "series.parquet", stacked, "series")
    if len(tests):  # last, as a vintage counts once it has this file
        digests = [(settings or {}).get(study, "") for study in tests["study"]]
        _replace_rows(folder / "tests.parquet", tests.assign(settings=digests), "study")
    history = _tests(root, [*dated_folders(root), *[PACKAGED] * (data_kind == PACKAGED)])
    if history is None:
        return tests.assign(vintage=pd.Series(dtype="str"))
    return history.drop(columns="settings")


def what_changed(results: Path, vintage: str, data_kind: str) -> Presentation | None:
    """The report's section on the step from the previous vintage to this one."""
    root = results / "vintages"
    history = _tests(root, dated_folders(root))
    if data_kind == PACKAGED or history is None or vintage not in set(history["vintage"]):
        return None
    previous = max((other for other in history["vintage"] if other < vintage), default=None)
    before = _series(root / previous) if previous else {}
    return present_changes(history, previous, vintage, before, _series(root / vintage))


def _replace_rows(path: Path, rows: pd.DataFrame, key: str) -> None:
    if path.exists():
        held = _read(path)
        others = held[~held[key].isin(rows[key])]
        rows = pd.concat([others, rows]) if len(others) else rows
    write_table(path, rows.sort_values(key, kind="stable"))


def _tests(root: Path, vintages: list[str]) -> pd.DataFrame | None:
    paths = {vintage: root / vintage / "tests.parquet" for vintage in vintages}
    frames = [_read(path).assign(vintage=name) for name, path in paths.items() if path.exists()]
    return pd.concat(frames, ignore_index=True) if frames else None


def _series(folder: Path) -> dict[str, pd.DataFrame]:
    if not (folder / "series.parquet").exists():
        return {}
    return {
        str(name): rows.drop(columns="series").dropna(axis=1, how="all")
        for name, rows in _read(folder / "series.parquet").groupby("series")
    }


def _read(path: Path) -> pd.DataFrame:
    try:
        return read_table(path)
    except ForecheckError:
        raise
    except (OSError, ValueError) as error:
        raise ForecheckError(
            f"The kept results in {path} are damaged. Restore the file from a backup, or delete "
            f"{path.parent} and run that vintage again."
        ) from error
