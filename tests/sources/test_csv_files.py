import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecheck.core.errors import ForecheckError
from forecheck.sources.csv_files import read_prices, read_series, to_csv
from forecheck.sources.frames import series_frame

PLAIN = "observation_date,X\n2020-01-01,1.5\n2020-03-01,-2\n"


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return read_series(content, "X", "2020-06-15", "X.csv")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "DATE,X\n2020-01-01,1.5\n2020-02-01,.\n2020-03-01,-2",
        "observation_date,Y,X\n2020-03-01,7,-2.0\n\n2020-02-01,7,\n2020-01-01,7,1.50\n",
        "DATE,X_20200315,X_20200615\n2020-01-01,9,1.5\n2020-03-01,.,-2\n",
    ],
)
def test_freds_layouts_give_one_frame(content):
    frame = read(content)
    assert frame["date"].tolist() == [pd.Timestamp("2020-01-01"), pd.Timestamp("2020-03-01")]
    assert frame["value"].tolist() == [1.5, -2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "X.csv is empty"),
        ("DATE,X\n", "no observations"),
        ("DATE,X_20200315\n2020-01-01,1\n", "no column X_20200615"),
        ("DATE,X,X\n2020-01-01,1,2\n", "more than one column"),
        (PLAIN + "2020-03-01,3\n", "more than one row for 2020-03-01"),
        (PLAIN + "04/01/2020,3\n", "line 4: '04/01/2020' is not a date"),
        (PLAIN + '2020-04-01,"1,234"\n', "line 4: '1,234' is not a number"),
        (PLAIN + "2020-04-01,1,234\n", "line 4: 3 fields"),
        (PLAIN + "2020-04-01,1e999\n", "infinite value for 2020-04-01"),
    ],
)
def test_a_bad_file_is_refused_with_the_place(content, message):
    with pytest.raises(ForecheckError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        b"Date,Open,Close,Adj Close\n2020-01-02,1,2,3\n2020-01-03,null,null,null\n",
        b"Date,Open,Close\n2020-01-02,1,2\n2020-01-03,2,\n",
        b"Date,Open,Close\n2020-01-02 00:00:00+09:00,1,2\n",
        b"Price,Close,Open\nTicker,^GSPC,^GSPC\nDate,,\n2020-01-02,2,1\n",
    ],
)
def test_yahoos_layouts_give_one_frame(content):
    assert read_prices(content, "").to_numpy().tolist() == [[pd.Timestamp("2020-01-02"), 1, 2]]


def test_a_day_with_one_price_is_kept_for_the_study_to_judge():
    frame = read_prices(b"Date,Open,Close\n2020-01-02,1,\n2020-01-03,,2\n", "")
    assert frame.count().tolist() == [2, 1, 1]


@given(st.dictionaries(st.dates(), st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_a_stored_series_comes_back_exactly(values):
    frame = series_frame(list(values), list(values.values()), "")
    pd.testing.assert_frame_equal(read(to_csv(frame)), frame, check_exact=True)
