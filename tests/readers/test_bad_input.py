"""Bad input gets one message with the cause and the place."""

import gzip
import inspect
import subprocess
import sys
import zipfile

import jsonschema
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import forecheck as fc
from forecheck.readers.files import limits
from forecheck.readers.options import OPTIONS

HEAD = "A title\n\ndate,horizon,level,forecast,observed\n2020-01-31,1,0.5,1.5,2\n\n"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2020-02-29,1,0.5,about 3,2", ", column 'forecast': 'about 3' is not a number"),
        ("2020-02-29,1,0.5,#DIV/0!,2", ", column 'forecast': '#DIV/0!' is not a number"),
        ("2020-02-29,1,0.5,1,-Inf", ", column 'observed': '-Inf' is infinite"),
        ("2020-02-29,1,0.5,1e999,2", ", column 'forecast': '1e999' is infinite"),
        ('2020-02-29,1,0.5,"1,5",2', ", column 'forecast': '1,5' does not have the decimal point"),
        ("2020-02-29,1,0.5,1,2%", ", column 'observed': '2%' has a per cent sign"),
        ("2020-02-29,1,95,1,2", r", column 'level': '95' is a level outside \(0, 1\)"),
        ("2020-02-29,1e9,0.5,1,2", ", column 'horizon': '1e9' is not a horizon"),
        ("2020-02-29,,0.5,1,2", ", column 'horizon': the cell is empty"),
        ("2020-02-30,1,0.5,1,2", ", column 'date': '2020-02-30' is not a date"),
        (",1,0.5,1,2", ", column 'date': the cell is empty"),
        ("2020-01-31,1,0.5,7,2", ": a duplicate forecast for .* 2020-01-31; see also row 4"),
        ("2020-01-31,1,0.9,7,3", ", column 'observed': two outcomes, 2 and 3, .*see also row 4"),
        ("2020-02-29,1,0.5,1,5,2", ": 6 cells, where the header in row 3 has 5"),
        ("2020-02-29,1,0.5,1", ": 4 cells"),
        ('2020-02-29,1,0.5,1,"2\n2020-03-31,1,0.5,1,2', ": a quotation mark is never closed"),
    ],
)
def test_the_message_has_file_row_and_column(write, row, message):
    with pytest.raises(fc.ForecheckError, match=r"forecasts\.csv, row 6" + message):
        fc.read_forecasts(write(f"{HEAD}{row}\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("date,forecast\n", "a header and no rows"),
        ("2020-01-01,1\n2020-02-01,2\n", "has no header"),
        ("date,forecast,Forecast\n1,2,3\n", "columns 2 and 3 are both called"),
        ("date,note\n1,a\n", "no column of forecasts"),
        ("origin,forecast,observed\n1,1,2\n", "needs two of"),
        ("date,forecast\n1,NA\n", "has no forecasts"),
        ("date,forecast\n13/01/2020,1\n01/14/2020,1\n", "day and month in another order"),
        ("date,forecast\n12.25,1\n", "is not a date"),
        ("date,forecast\n202012,1\n202013,1\n", "Write weeks as"),
        (gzip.compress(b"date,forecast\n1,2\n", mtime=0), "unpack it"),
        (b"PAR1 cut short", "damaged Parquet"),
        (b"PK\x03\x04 cut short", "cannot be read as an Excel workbook"),
        ('{"vintage_dates": ["2020-01-01"]}', "has no values"),
    ],
)
def test_files_that_hold_no_forecasts(write, content, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.read_forecasts(write(content))


def test_a_fault_in_a_folder_names_its_file(clean, write):
    write(clean[:8], "all/a.csv")
    path = write(clean[7:], "all/b.csv")
    with pytest.raises(fc.ForecheckError, match=r"b\.csv, row 2: a duplicate.*a\.csv, row 9"):
        fc.read_forecasts(path.parent)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 0.1}, "has its own levels"),
        ({"horizon": "lead"}, "must be a whole number"),
        ({"columns": "observed=truth"}, "has no column 'truth'"),
        ({"columns": "colour=model"}, "has the roles"),
        ({"columns": "observed"}, "takes ROLE=NAME"),
        ({"where": "colour=red"}, "has no column 'colour'"),
        ({"transform": "cube"}, "must be one of"),
        ({"transform": "log"}, "needs positive levels"),
        ({"release": "0"}, "release must be"),
        ({"release": "first"}, "for a second file"),
    ],
)
def test_bad_options(clean, options, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.read_forecasts(clean, **options)


def test_no_source(tmp_path):
    for source, message in ((tmp_path / "x", "no file"), (tmp_path, "has no CSV"), (3, "not int")):
        with pytest.raises(fc.ForecheckError, match=message):
            fc.read_forecasts(source)


def test_limit_on_bytes(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)  # sparse, so it takes no room
    with pytest.raises(fc.ForecheckError, match="the limit is 2 GB"):
        fc.read_forecasts(tmp_path / "huge.csv")


def test_limit_on_rows(clean, write, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 39)
    clean.to_parquet(tmp_path / "f.parquet")
    wide = pd.DataFrame({"date": range(20), "q0.1": 1.0, "q0.9": 2.0})
    for source in (clean, write(clean), tmp_path / "f.parquet", wide):
        with pytest.raises(fc.ForecheckError, match="more than 39 rows"):
            fc.read_forecasts(source)


def test_limit_on_a_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", " " * 2 * 10**6)
    with pytest.raises(fc.ForecheckError, match="unpacks to more than 1 MB"):
        fc.read_forecasts(tmp_path / "book.xlsx")


NAMES = "date origin horizon level forecast observed series model q0.1 h2 year month target x"
CELLS = ["", "NA", "0", "1", "2", "-1", "0.5", "5%", "a", "2020", "43831", "1e30", "2020Q1", "²"]
CELLS += ["2020-01-06", "2020-01-07", "2020-02-01", "1/2/2020", "2020-01-06 10:00", "0001-01-01"]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=120)
@given(st.data())
def test_any_table_is_read_or_refused(write, data):
    names = ["date", "forecast", *data.draw(st.sets(st.sampled_from(NAMES.split()), max_size=3))]
    column = st.lists(st.sampled_from(CELLS), min_size=2, max_size=2)
    table = pd.DataFrame({name: data.draw(column) for name in sorted(names)})
    try:
        outcome = fc.read_forecasts(write(table)).notes[0]
    except fc.ForecheckError as error:
        outcome = str(error)
    assert "forecasts.csv" in outcome


def test_the_table_of_options_is_the_signature():
    keywords = list(inspect.signature(fc.read_forecasts).parameters)[2:]
    assert [option.name for option in OPTIONS] == keywords
    schema = {"properties": {option.name: option.schema for option in OPTIONS}}
    jsonschema.validate({"where": {"horizon": [1, 2]}, "release": 2, "level": 0.01}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"transform": "cube"}, schema)


def test_the_options_load_without_pandas():
    code = "import sys, forecheck.readers.options; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
