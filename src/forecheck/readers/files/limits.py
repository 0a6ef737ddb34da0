"""The sizes past which input is refused before it is read."""

from forecheck.core.errors import ForecheckError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 20_000_000
MAX_WORKBOOK_BYTES = 200_000_000  # unpacked; a workbook is read a hundred times slower than CSV


def require_bytes(what: str, size: int) -> None:
    if size > MAX_BYTES:
        raise ForecheckError(
            f"{what} holds {size / 1e9:,.1f} GB, and the limit is {MAX_BYTES / 1e9:g} GB. "
            "Split it by model or series."
        )


def require_rows(what: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise ForecheckError(
            f"{what} has more than {MAX_ROWS:,} rows, which is the limit. "
            "Split it by model or series."
        )


def require_workbook_bytes(what: str, size: int) -> None:
    if size > MAX_WORKBOOK_BYTES:
        raise ForecheckError(
            f"{what} unpacks to more than {MAX_WORKBOOK_BYTES / 1e6:g} MB, which is the limit "
            "for a workbook. Save the sheet as CSV or Parquet."
        )
