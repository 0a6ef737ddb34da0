import csv
import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import forecheck as fc
from benchmarks.check_speed import ar_forecasts
from forecheck.cli import main
from forecheck.exhibits import progress

EXAMPLE = Path(__file__).parents[1] / "examples" / "inflation.csv"
NAMES = ["=SUM(A1)", r"<b>R&D</b> $\frac$ 5%_#", "../up"]


@pytest.fixture
def command(capsys):
    """Returns the exit status, stdout and stderr, each text on one line."""

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, *(" ".join(text.split()) for text in capsys.readouterr())

    return run


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_help_loads_no_heavy_library():
    code = (
        "import sys, forecheck.cli\n"
        "try: forecheck.cli.main(['check', '--help'])\n"
        "except SystemExit: sys.exit(len({'numpy', 'pandas', 'jinja2'} & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.returncode == 0 and "--outcome-transform" in run.stdout


def test_run_hands_its_arguments_on_untouched(monkeypatch):
    monkeypatch.setattr("forecheck.pipeline.launch.run", lambda arguments: arguments)
    assert main(["run", "--help", "-n", "--config", "a=b"]) == ["--help", "-n", "--config", "a=b"]


def test_the_example_is_what_its_script_makes():
    made = runpy.run_path(str(EXAMPLE.with_name("make_inflation.py")))["inflation_forecasts"]()
    stored = pd.read_csv(EXAMPLE, parse_dates=["date"])
    pd.testing.assert_frame_equal(made, stored, check_dtype=False, atol=0.011)


def test_a_rejection_exits_0_with_the_reading_and_then_the_verdict(command):
    status, out, _ = command("check", EXAMPLE)
    reading, verdict, _ = out.partition("The forecasts are not calibrated")
    assert status == 0 and verdict
    assert reading.startswith("Tested: the 10%, 50% and 90% quantiles") and "Warn" not in reading
    assert "To mend:" in out and "Skipped" in out and "103 target dates" in out


def test_json_stands_alone_on_stdout_and_follows_the_seed(command):
    _, out, err = command(
        "check", EXAMPLE, "--json", "--tests", "quantile_mz,backtest", "--seed", 7
    )
    mz, backtest = strict_json(out)
    expected = fc.quantile_mz(fc.read_forecasts(EXAMPLE), seed=7)
    assert (mz["pvalue"], mz["nobs"]) == (expected.pvalue, 103)
    assert mz["statistic"] == pytest.approx(expected.statistic, rel=1e-12)
    assert {"test", "model", "series"} <= set(mz) and backtest["critical_95"] is None
    slopes = [cell["slope"] for cell in mz["cells"]]
    assert slopes == pytest.approx(expected.cells["slope"].tolist(), rel=1e-12)
    assert err.startswith("Tested:") and "The forecasts are not" in err


def test_progress_goes_to_stderr_once_work_is_long(command, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    _, out, err = command("check", EXAMPLE, "--draws", 99)
    assert "3 of 6 done; now backtest" in err and "done;" not in out


def test_a_terminal_gets_a_bar_in_place_of_lines(command, monkeypatch):
    monkeypatch.setattr(progress, "_BAR_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    _, out, err = command("check", EXAMPLE, "--draws", 99)
    assert "| 0 of 6 [00:00] optimality" in err and "done;" not in err
    assert out.startswith("Tested:")


@pytest.mark.parametrize("size", [(0, 0), (24, 80)])
def test_a_terminal_without_a_size_gets_lines(size, monkeypatch):
    termios = pytest.importorskip("termios")
    with os.fdopen((ends := os.openpty())[0]), os.fdopen(ends[1], "w") as terminal:
        termios.tcsetwinsize(terminal, size)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", terminal)
            patch.setenv("TERM", "xterm")
            assert progress.can_draw_bar() == all(size)


def test_a_small_file_needs_no_compiler():
    code = (
        f"import sys, forecheck; forecheck.check({str(EXAMPLE)!r}); print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code]) == b"False\n"


def test_compiling_is_announced_and_happens_once(tmp_path):
    def run():
        arguments = ["-m", "forecheck", "check", tmp_path / "long.csv", "--tests=loss_monotonicity"]
        environment = {**os.environ, "FORECHECK_CACHE": str(tmp_path)}
        return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)

    ar_forecasts(dates=400).to_csv(tmp_path / "long.csv", index=False)
    first, second = run(), run()
    assert first.stderr.count(b"That happens once") == 1 and b"compiling" not in second.stderr
    assert first.stdout == second.stdout and b"Loss monotonicity" in first.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing\x07.csv"], r"missing\x07.csv"),
        ([EXAMPLE, "--tests", "kupiec"], "not 'kupiec'"),
        ([EXAMPLE, "--draws", "many"], "draws must be a whole number"),
        ([EXAMPLE, "--block-length", "90"], "block_length 90 is too long"),
        ([EXAMPLE, "--benchmark", "nobody"], "not 'nobody'"),
        ([EXAMPLE, "--no-such-flag"], "--no-such-flag"),
        ([EXAMPLE, "--recalibrated", "out.docx"], ".parquet"),
        ([EXAMPLE, "--recalibrated", EXAMPLE], "would overwrite"),
        ([EXAMPLE, "--report", EXAMPLE.parent], "takes a file"),
        ([EXAMPLE, "--out", EXAMPLE / "below"], "Could not write"),
        ([EXAMPLE, "--regressor-columns", "x"], "needs a file of regressors"),
    ],
)
def test_bad_input_exits_2_with_one_message(command, arguments, cause):
    status, out, err = command("check", *arguments)
    assert (status, out) == (2, "") and cause in err and "Traceback" not in err


def test_a_bad_value_is_placed_by_file_row_and_column(tmp_path):
    path = tmp_path / "typo.csv"
    path.write_text(EXAMPLE.read_text().replace("4.11", "4.l1", 1))
    arguments = [sys.executable, "-m", "forecheck", "check", path]
    run = subprocess.run(arguments, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert all(part in run.stderr for part in ("typo.csv", "row 3", "q0.5", "4.l1"))


def test_regressors_come_from_a_second_file(command, tmp_path):
    dates = pd.date_range("1980-01-01", "2009-12-01", freq="MS")
    spread = pd.DataFrame({"date": dates, "spread": dates.year % 7})
    spread.to_csv(tmp_path / "whole.csv", index=False)
    spread[100:].to_csv(tmp_path / "late.csv", index=False)
    line = ["check", EXAMPLE, "--tests", "quantile_mz", "--draws", 99, "--json", "--regressors"]
    _, out, err = command(*line, tmp_path / "whole.csv")
    assert "slope_spread" in strict_json(out)[1]["cells"][0] and "whole.csv" in err
    status, _, err = command(*line, tmp_path / "late.csv")
    assert status == 2 and "'spread' misses" in err


def test_recalibrated_forecasts_are_the_librarys_and_read_back(command, tmp_path):
    _, out, _ = command("check", EXAMPLE, "--draws", 99, "--recalibrated", tmp_path / "new.csv")
    expected = fc.recalibrate(fc.read_forecasts(EXAMPLE)).forecasts.to_frame()
    written = fc.read_forecasts(tmp_path / "new.csv").to_frame()
    assert written["forecast"].tolist() == pytest.approx(expected["forecast"].tolist())
    assert "Out of sample, recalibration lowers the loss" in out


def test_names_from_a_file_stay_text_in_every_output(command, program, tmp_path):
    table = pd.read_csv(EXAMPLE).query("horizon == 1")
    source, out = tmp_path / "in.parquet", tmp_path / "out"
    pd.concat(table.assign(model=name) for name in NAMES).to_parquet(source)
    files = ["--out", out, "--report", out / "page.html", "--recalibrated", out / "new.csv"]
    status, text, _ = command("check", source, "--draws", 99, *files)
    assert status == 0 and NAMES[1] in text
    assert {path.name for path in tmp_path.iterdir()} == {"in.parquet", "out"}
    assert set(pd.read_parquet(out / "verdicts.parquet")["model"]) == set(NAMES)
    assert "<b>" not in (out / "page.html").read_text()
    with (out / "new.csv").open() as rows:
        assert {row["model"] for row in csv.DictReader(rows)} == {"'=SUM(A1)", *NAMES[1:]}
    latex = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "check.tex"]
    run = subprocess.run(latex, cwd=out, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout


CPI = "../series/fredgraph_observation_date_empty_CPIAUCSL_2026-06.csv"
REAL_FILES = {
    "flusight --observed flusight/target-hospital-admissions.csv": (
        (1, 2, {"optimality", "autocalibration", "quantile_mz", "backtest", "loss_monotonicity"}),
        ["are not calibrated", "Backcasts", "too thin"],
    ),
    "scoringutils_example_quantile.csv": (
        (4, 9, {"pooled_optimality", "backtest"}),
        ["Skipped optimality", "Too few dates: no horizon has more than 11"],
    ),
    "nixtla_cross_validation.csv": (
        (3, 10, {"backtest"}),
        ["pooling the series needs 5 origins", "AutoNHITS and AutoTFT cross"],
    ),
    "sp500_VaR_0.025_42models.csv --columns observed=r_t --level 0.025": (
        (42, 1, {"optimality", "autocalibration", "quantile_mz", "backtest", "compare_coverage"}),
        ["of 42 models fail", "fell below the 2.5% quantile", "only one horizon"],
    ),
    "fer_forecasts.parquet --observed fer_outturns.parquet --transform yearly_growth "
    "--release first --where variable=cpisa": (
        (7, 1, {"optimality", "squared_loss", "horizon_bounds", "flexible_loss", "directive"}),
        ["horizon -1 that repeat a published outcome"],
    ),
    f"mean_CPI_level.xlsx --observed {CPI} --outcome-transform annualised_growth": (
        (1, 1, {"optimality", "squared_loss", "horizon_bounds", "flexible_loss", "directive"}),
        ["The forecasts are not"],
    ),
    "mean_CPI_level.xlsx": ((1, 1, {"horizon_bounds"}), ["Without outcomes, only revisions"]),
}


@pytest.mark.parametrize("line", REAL_FILES, ids=lambda line: line.split()[0])
def test_each_real_file_is_checked_by_one_line(command, shared, monkeypatch, line):
    monkeypatch.chdir(shared / "user_files" / "forecasts")
    status, out, text = command("check", *line.split(), "--json")
    tests, (shape, words) = pd.DataFrame(strict_json(out)), REAL_FILES[line]
    across = tests["test"].isin(["rank_models", "stability"])
    assert status == 0 and ("rank_models" in set(tests["test"])) == (shape[0] > 1)
    assert tests["notes"][tests["pvalue"].isna()].str.startswith("Too few dates").all()
    tests = tests[~across]
    assert tests["pvalue"].between(0, 1).all()
    assert (tests["model"].nunique(), tests["series"].nunique(), set(tests["test"])) == shape
    assert [word for word in words if word not in text] == []
