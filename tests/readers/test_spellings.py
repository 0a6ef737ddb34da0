"""Files as people save them give the same result as a clean one."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import forecheck as fc


def csv(table, **options):
    return table.to_csv(**{"index": False} | options)


def each(table, columns, spell):
    return table.assign(**{column: table[column].map(spell) for column in columns.split()})


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


SPELLINGS = {
    "plain": csv,
    "pandas index": lambda t: csv(t, index=True),
    "R row names": lambda t: csv(t.set_axis(t.index + 1), index=True, index_label=False),
    "byte-order mark": lambda t: csv(t).encode("utf-8-sig"),
    "utf-16": lambda t: csv(t, sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda t: csv(t).encode("utf-16-le"),
    "cp1252": lambda t: csv(t).encode("cp1252"),
    "stray byte": lambda t: csv(t).encode().replace("ü".encode(), b"\xfc", 1),
    "decomposed accents": lambda t: csv(t).replace("ü", "u\u0308", 3),
    "old line ends": lambda t: csv(t, lineterminator="\r"),
    "doubled line ends": lambda t: csv(t, lineterminator="\r\r\n"),
    "decimal commas": lambda t: csv(t, sep=";", decimal=","),
    "thousands points": lambda t: csv(each(t, "forecast observed level", german), sep=";"),
    "thousands commas": lambda t: csv(each(t, "forecast observed", "{:,}".format)),
    "thousands spaces": lambda t: csv(each(t, "forecast", lambda v: f"{v:_}".replace("_", "\xa0"))),
    "brackets": lambda t: csv(each(t, "forecast", lambda v: f"({-v})" if v < 0 else v)),
    "minus sign": lambda t: csv(each(t, "forecast", lambda v: str(v).replace("-", "−"))),
    "capitals": lambda t: csv(t.rename(columns=str.upper)),
    "one name in capitals": lambda t: csv(t).replace("Zürich", "ZÜRICH", 1),
    "spaces": lambda t: csv(t).replace(",", " , "),
    "spaces before quotes": lambda t: csv(t, quoting=1).replace(",", ", "),
    "title": lambda t: "Forecasts, final\nDate:,2024-01-01\n\n" + csv(t),
    "separator line": lambda t: "sep=|\n" + csv(t, sep="|"),
    "units": lambda t: csv(t).replace("\n", "\n,,months,,,EUR,EUR\n", 1),
    "empty rows": lambda t: csv(t).replace("\n", "\n\n,,,,,,\n  \n", 3),
    "footer": lambda t: csv(t) + "Total,,,,,1234.5,99\n\nSource: our own\n",
    "pasted together": lambda t: csv(t[:9]) + csv(t[9:]),
    "trailing separator": lambda t: csv(t).replace("\n", ",\n"),
    "shuffled": lambda t: csv(t.sample(frac=1, random_state=0).iloc[:, ::-1]),
    "extra column": lambda t: csv(t.assign(comment="see, e.g., the\nnotes")),
    "per cent levels": lambda t: csv(each(t, "level", "{:.0%}".format)),
    "rounded levels": lambda t: csv(t.assign(level=t["level"] + t.index % 3 * 3e-8)),
    "horizons as h1": lambda t: csv(each(t, "horizon", "h{}".format)),
    "horizons as 1.0": lambda t: csv(each(t, "horizon", float)),
    "serial dates": lambda t: csv(each(t, "date", lambda d: (d - pd.Timestamp("1899-12-30")).days)),
    **{
        form: lambda t, form=form: csv(t, date_format=form)
        for form in [
            *("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%B %d, %Y"),
            *("%Y-%m-%d 16:00:00", "%Y-%m-%dT00:00:00-05:00", "%m/%d/%Y 12:00:00 AM", "%d%b%Y"),
        ]
    },
    "mixed dates": lambda t: (
        csv(t).replace("2020-01-31", "31.1.2020", 3).replace("2020-02-29", "43890", 2)
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_same_as_clean(clean, write, spelling):
    read = fc.read_forecasts(write(SPELLINGS[spelling](clean)))
    assert_frame_equal(read.to_frame(), fc.Forecasts(clean).to_frame())


@pytest.mark.parametrize("form", ["frame", "indexed", "categories", "zone", "parquet", "xlsx"])
def test_typed_sources(clean, tmp_path, form):
    source = {
        "indexed": clean.set_index(["date", "series"]),
        "categories": clean.astype({"series": "category", "level": "float32", "horizon": "Int8"}),
        "zone": clean.assign(date=clean["date"].dt.tz_localize("Asia/Tokyo")),
    }.get(form, clean)
    if form in ("parquet", "xlsx"):
        source = tmp_path / f"f.{form}"
        (clean.to_parquet if form == "parquet" else clean.to_excel)(source)
        source = source.rename(tmp_path / "wrong extension.csv")
    assert_frame_equal(fc.read_forecasts(source).to_frame(), fc.Forecasts(clean).to_frame())


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("2020Q1 2020-q2 2020:Q3", "2020-01-01 2020-04-01 2020-07-01"),
        ("Q4-2019 1Q20 Q2/20", "2019-10-01 2020-01-01 2020-04-01"),
        ("20193 20194 20201", "2019-07-01 2019-10-01 2020-01-01"),
        ("2020M01 2020m2 2020-03", "2020-01-01 2020-02-01 2020-03-01"),
        ("Dec-99 Jan-00 02/2000", "1999-12-01 2000-01-01 2000-02-01"),
        ("201912 202001 202002", "2019-12-01 2020-01-01 2020-02-01"),
        ("2020-W01 2020W02", "2020-01-05 2020-01-12"),
        ("01.02.2020 01.03.2020", "2020-02-01 2020-03-01"),
        ("11/1/2019 12/1/2019 1/1/2020", "2019-11-01 2019-12-01 2020-01-01"),
    ],
)
def test_periods(write, written, expected):
    path = write("date,forecast\n" + "".join(f"{date},1\n" for date in written.split()))
    assert fc.read_forecasts(path).to_frame()["date"].astype(str).tolist() == expected.split()


def test_day_or_month_first_is_asked(write):
    path = write("date,forecast\n03/03/2020,1\n01/02/2020,1\n05/04/2020,2\n")
    with pytest.raises(fc.ForecheckError, match=r"row 3, column 'date'.*--date-order"):
        fc.read_forecasts(path)
    for order, first in {"dmy": "2020-02-01", "mdy": "2020-01-02"}.items():
        assert fc.read_forecasts(path, date_order=order).to_frame()["date"][0] == pd.Timestamp(
            first
        )


def test_one_column_of_dates_settles_another(write):
    path = write("origin,date,horizon,forecast\n31/01/2020,01/02/2020,1,5\n")
    assert fc.read_forecasts(path).to_frame()["date"][0] == pd.Timestamp("2020-02-01")


def test_thousands_or_decimals_is_asked(write):
    path = write("date;forecast;observed\n2020Q1;987;5\n2020Q2;1.234;6\n")
    with pytest.raises(fc.ForecheckError, match=r"row 3, column 'forecast'.*--decimal"):
        fc.read_forecasts(path)
    assert fc.read_forecasts(path, decimal="comma").to_frame()["forecast"][1] == 1234
    assert fc.read_forecasts(path, decimal="point").to_frame()["forecast"][1] == 1.234
    settled = write(path.read_text().replace(";6", ";6,5"))
    assert fc.read_forecasts(settled).to_frame()["forecast"][1] == 1234


def test_missing_values_are_counted_and_na_is_a_country(write):
    rows = ["NA,1,1,NA", "NA,2,.,3", "NA,3,2,#N/A", "NA,4,2,4"]
    forecasts = fc.read_forecasts(write("\n".join(["country,date,forecast,observed", *rows])))
    assert forecasts.series == ("NA",)
    assert forecasts.to_frame()[["forecast", "observed"]].isna().sum().tolist() == [1, 2]
    assert "Left out 1 missing forecast." in forecasts.notes
    assert any(note.startswith("No outcome for 2 forecasts") for note in forecasts.notes)


@pytest.mark.parametrize(
    ("outcome", "expected"), [("2%", (0.025, 0.02)), ("0.02", (0.025, 0.02)), ("2", (2.5, 2))]
)
def test_per_cent_signs_leave_both_in_one_unit(write, outcome, expected):
    table = fc.read_forecasts(write(f"date,forecast,observed\n2020Q1,2.5%,{outcome}\n")).to_frame()
    assert (table["forecast"][0], table["observed"][0]) == pytest.approx(expected)


def test_code_pages(write):
    name = "Прогноз инфляции в Москве"
    path = write(f"date,series,forecast\n2020Q1,{name},1\n".encode("cp1251"))
    guessed = fc.read_forecasts(path)
    assert guessed.series == (name,)
    assert any("cp1251" in note and "--encoding" in note for note in guessed.notes)
    path = write("date,series,forecast\n2020Q1,Łódź,1\n".encode("cp1250"))
    assert fc.read_forecasts(path, encoding="cp1250").series == ("Łódź",)


def test_sheets(clean, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Our forecasts"]}).to_excel(book, sheet_name="Cover", index=False)
        clean.drop(columns="observed").to_excel(book, sheet_name="Model", index=False, startrow=2)
        outcomes = clean[["date", "series", "observed"]].drop_duplicates()
        outcomes.to_excel(book, sheet_name="Actual", index=False, startcol=2)
    with pytest.raises(fc.ForecheckError, match=r"--sheet.*'Model', 'Actual'"):
        fc.read_forecasts(path)
    read = fc.read_forecasts(path, path, sheet=["model", "actual"])
    assert_frame_equal(read.to_frame(), fc.Forecasts(clean).to_frame())


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=30)
@given(
    values=st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=6),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
)
def test_numbers_come_back_exactly(write, values, style):
    table = pd.DataFrame({"date": range(len(values)), "level": 0.5, "forecast": values})
    path = write(csv(table, sep=style[0], decimal=style[1]))
    np.testing.assert_array_equal(fc.read_forecasts(path).to_frame()["forecast"], values)


def test_odd_first_and_last_rows_are_still_data(write):
    path = write(
        "model,date,forecast,observed\nar,Jan 2020,NA,NA\nar,Feb 2020,1,2\nmean,Feb 2020,1,\n"
    )
    assert len(fc.read_forecasts(path)) == 3
