import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def clean():
    """A small forecast table with every column, at month ends."""
    rng = np.random.default_rng(0)
    dates = pd.date_range("2020-01-31", periods=5, freq="ME")
    keys = [dates, ["06", "Zürich"], [1, 2], [0.05, 0.5]]
    table = pd.MultiIndex.from_product(keys, names=["date", "series", "horizon", "level"])
    return table.to_frame(index=False).assign(
        model="ar",
        forecast=rng.normal(0, 2000, 40).round(2),
        observed=np.repeat(rng.normal(0, 2000, 10).round(1), 4),
    )


@pytest.fixture
def write(tmp_path):
    """write(text or bytes or frame, name) is the path of a file with that content."""

    def write(content, name="forecasts.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
