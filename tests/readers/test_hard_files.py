"""Synthetic files that invite a wrong reading. `X.twin.csv` is the plain long form of `X.csv`."""

import shlex
from pathlib import Path

import pytest

import forecheck as fc
from forecheck.cli import main
from tests.readers.following import assert_same, follow, options, warnings

HARD = Path(__file__).parent / "hard"
SUGGESTED = {
    "bounds_only": "--interval 90",
    "clock_change": "--timezone Europe/Berlin",
    "date_is_origin": "--columns origin=date",
    "day_ahead": "--issued-every day",
    "model_parameters": "--wide model",
    "no_dates": "--columns observed=r --level 0.1",
    "prophet": "--interval 80",
    "quarters_ahead": "--wide horizon",
    "var_positive": "--value-at-risk --level 0.99",
    "zone_mix": "--timezone +02:00",
}
NAMES = sorted(path.name.split(".")[0] for path in HARD.glob("*.twin.csv"))


def files(name):
    source = HARD / name if (HARD / name).is_dir() else HARD / f"{name}.csv"
    return source, next(HARD.glob(f"{name}.outcomes*"), None)


@pytest.mark.parametrize("name", NAMES)
def test_the_twin_comes_bare_or_by_the_advice(name):
    read, flags = follow(*files(name))
    twin = fc.read_forecasts(HARD / f"{name}.twin.csv")
    assert (flags, warnings(read), warnings(twin)) == (SUGGESTED.get(name, ""), [], [])
    assert_same(read, twin, atol=1.1e-3, rtol=0)  # The files have three decimals.


@pytest.mark.parametrize("name", NAMES)
def test_the_preview_s_command_reads_the_same(name, capsys):
    source, observed = files(name)
    given = SUGGESTED.get(name, "")
    second = ["--observed", str(observed)] * bool(observed)
    assert main(["check", str(source), *second, *shlex.split(given), "--preview"]) == 0
    out = capsys.readouterr().out
    assert out.startswith("Read: ") and "p-value" not in out
    printed = shlex.join(shlex.split(out.splitlines()[-1])[3:])
    again, first = (fc.read_forecasts(source, observed, **options(f)) for f in (printed, given))
    assert again.to_frame().equals(first.to_frame())


@pytest.mark.parametrize("name", ["var_positive", "prophet", "day_ahead"])
def test_the_warning_stands_above_the_verdict(name, tmp_path):
    checked = fc.check(*files(name), tests="optimality")
    above = checked.summary().split("\n\n")[0]
    assert above.startswith("Tested: ") and "Warning:" in above and "p-value" not in above
    assert SUGGESTED[name].split(" --")[0] in above
    page = checked._repr_html_()
    assert page.index("Warning:") < page.index('class="headline"')


@pytest.mark.parametrize("name", ["var_positive", "prophet", "mean_sigma"])
def test_bad_forecasts_fail_once_read_rightly(name):
    assert fc.check(follow(*files(name))[0], tests="optimality").pvalue < 0.001


def test_infinite_bounds_are_left_out_in_the_open():
    read = fc.read_forecasts(HARD / "infinite_bounds.csv")
    assert len(read) == 294
    assert "left out 6 of 300" in next(n for n in read.notes if n.severity == "assumption")


def test_where_comes_before_rows_are_judged(write):
    read = fc.read_forecasts(HARD / "half_year_horizons.csv", where="horizon=0,1")
    assert (len(read), sorted(set(read.timeline.steps))) == (80, [1, 2])
    assert fc.read_forecasts(HARD / "levels_0_and_1.csv", where="level=0.25").levels == (0.25,)
    path = write("date,horizon,level,forecast\n1,1,0.5,2\n1,1,95,2\n1,2,0.5,oops\n2,1,0.5,3\n")
    assert len(fc.read_forecasts(path, where=["horizon=1", "level=0.5"])) == 2
