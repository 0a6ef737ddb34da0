"""What reruns, and what does not, on a small configuration of the packaged data."""

import json
import os
import shutil
import signal
import time
from pathlib import Path

import pandas as pd
import pytest

from tests.workflow import rules, runs

ROOT = Path(__file__).parents[2]
SMALL = [
    f"store={ROOT / 'data'}",  # the same for every run; packaged data never writes to it
    "finance={variants: {}, window: 4500, horizons: [1, 2], levels: [0.05], draws: 49}",
    "macro={draws: 49, levels: [0.25], packaged: {series: [cpi], predictors: [], horizons: [1]}}",
]
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("reruns")]


def start(results, *arguments):
    return runs.start(results, *SMALL, *arguments)


def run(results, *arguments, **options):
    return runs.run(results, *SMALL, *arguments, **options)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    results = tmp_path_factory.mktemp("first") / "my results"
    return results, run(results, "finance", "macro", "--cores", "2")[0]


@pytest.fixture
def results(finished, tmp_path):
    return Path(shutil.copytree(finished[0], tmp_path / "results"))


def test_a_run_prints_its_verdicts_and_labels_every_output(finished):
    results, output = finished
    assert "GARCH Value-at-Risk: " in output and "[packaged data" in " ".join(output.split())
    assert output.rstrip().endswith(f"Report: {results / 'report.html'}")
    texts = [path.read_text() for path in (*results.glob("tables/*.tex"), results / "report.html")]
    tables = [
        *results.glob("*.parquet"),
        *results.glob("forecasts/*"),
        *results.glob("details/*/*"),
    ]
    texts += [pd.read_parquet(path).attrs["data"] for path in tables]
    assert all("data=online" in text for text in texts)
    assert (pd.read_parquet(results / "scorecard.parquet")["verdict"] == "no_data").all()
    manifest = json.loads((results / "manifest.json").read_text())
    assert {entry["name"] for entry in manifest["inputs"] if entry["checksum"]} == {"sp500", "cpi"}


def test_a_second_run_does_nothing_and_fewer_targets_keep_the_other_results(results):
    assert not run(results, "finance", "macro")[1]
    output, jobs = run(results, "macro")
    assert jobs <= {"compile", "catalogue", "collect", "report"}
    assert "GARCH" in output


def test_a_macro_setting_reruns_no_finance_job(results):
    _, jobs = run(results, "macro.block_length=8", "finance", "macro", "--forcerun", "compile")
    assert jobs == {"compile", "tests/macro/main", "exhibits/macro", "collect", "report"}


def test_an_edit_to_the_library_reruns_what_uses_it(results, tmp_path):
    for name in ("src", "workflow", "data/published"):
        shutil.copytree(ROOT / name, tmp_path / "copy" / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy2(ROOT / name, tmp_path / "copy")
    with (tmp_path / "copy/src/forecheck/forecasters/qadl.py").open("a") as file:
        file.write("# edited\n")
    output, _ = run(results, "finance", "macro", "-n", PYTHONPATH=str(tmp_path / "copy/src"))
    assert "Forecast macro/cpi" in output
    assert "Forecast finance" not in output
    assert "Test finance" not in output


def test_files_that_were_cut_short_are_made_again(finished, results):
    patterns = ("catalogue.json", "receipts/*cpi*", "forecasts/macro/*.parquet", "sections/*.json")
    for pattern in patterns:
        path = next(results.glob(f"work/{pattern}"))
        path.write_bytes(path.read_bytes()[:40])
    output, _ = run(results, "finance", "macro")
    assert output.count("Damaged, and will be made again") == 1
    for name in ("tests.parquet", "report.html"):
        assert (results / name).read_bytes() == (finished[0] / name).read_bytes()


def start_until(stage, results):
    process = start(results, "finance", "macro")
    while not list(results.glob(f"logs/{stage}/*/*.log")):
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.05)
    return process


def test_an_interrupted_and_a_killed_run_are_finished_by_the_next_on_one_core(finished, tmp_path):
    results = tmp_path / "my results"
    process = start_until("forecasts", results)
    os.killpg(process.pid, signal.SIGINT)
    lines = process.communicate()[0].splitlines()
    assert process.returncode == 130
    assert [line for line in lines if not line.startswith("[")] == ["forecheck: interrupted."]
    process = start_until("tests", results)
    assert "Another run is using" in run(results, "finance", status=2)[0]
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    run(results, "finance", "macro", "--cores", "1")
    for name in ("tests.parquet", "report.html", "figures/fgp_figure1.pdf"):
        assert (results / name).read_bytes() == (finished[0] / name).read_bytes()


def test_a_missing_data_file_ends_in_one_message(tmp_path):
    (tmp_path / "folder").mkdir()
    output, _ = run(tmp_path / "results", "data=folder", "finance", status=2)
    assert "has no file yahoo/GSPC.csv" in output.splitlines()[-1]


def test_plain_snakemake_makes_deleted_outputs_again_and_nothing_else(finished, results):
    """Its config must be the launcher's to the letter, down to the emptied variants."""
    deleted = ["report.html", "tests.parquet", "manifest.json", "details/macro/cells.parquet"]
    shutil.rmtree(results / "details/macro")
    for name in deleted[:3]:
        (results / name).unlink()
    output, jobs = run(results, "--", "finance", "macro", program=runs.PLAIN)
    assert jobs == {"exhibits/macro", "collect", "report"}
    assert f"Report: {results / 'report.html'}" in output
    for name in deleted:
        assert (results / name).read_bytes() == (finished[0] / name).read_bytes()


def test_the_targets_ask_for_every_output_so_that_any_deleted_one_is_missed(finished, tmp_path):
    with rules.loaded(tmp_path, *SMALL, targets=["finance", "macro"]) as workflow:
        wanted = set(workflow.globals["outputs_for_targets"](None))
    files = [path.relative_to(finished[0]) for path in finished[0].rglob("*") if path.is_file()]
    private = ("work", "logs", ".snakemake", "vintages")
    assert {str(path) for path in files if path.parts[0] not in private} <= wanted


def test_plain_snakemake_s_report_leaves_ours_alone(finished, results):
    run(results, "--report", "--", "finance", "macro", program=runs.PLAIN)
    assert "garch_forecasts" in (results.parent / "report.html").read_text()
    assert (results / "report.html").read_bytes() == (finished[0] / "report.html").read_bytes()
