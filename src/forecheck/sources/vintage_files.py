"""All vintages of a series, as gzipped CSV in the four columns of FRED's API."""

import gzip
import io
import zlib

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.revisions import as_changes, with_ends


def read_vintages(content: bytes, place: str) -> pd.DataFrame:
    try:
        table = pd.read_csv(io.BytesIO(content), compression="gzip", converters={"value": _number})
        return as_changes(table, place)
    except ForecheckError:
        raise
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise ForecheckError(f"{place} is not a gzipped CSV file of vintages: {error}.") from None


def _number(text: str) -> float:
    """Python's own parser gives back every digit. FRED writes a dot for no value."""
    return float("nan" if text in (".", "") else text)


def vintages_csv(changes: pd.DataFrame) -> bytes:
    text = with_ends(changes).to_csv(index=False, na_rep=".", lineterminator="\n")
    return gzip.compress(text.encode(), 5, mtime=0)
