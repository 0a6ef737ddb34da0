import logging
from types import SimpleNamespace

import pytest
from snakemake.jobs import GroupJob
from snakemake.logging import logger

from forecheck.files import write_json, write_text
from forecheck.pipeline.running.processes import keep_errors_of_groups
from forecheck.pipeline.running.progress import Progress
from forecheck.pipeline.running.repair import repair

CAUSE = "sbatch: error: invalid partition specified: none\nsbatch: error: Batch job failed"
REFUSAL = (
    f"SLURM sbatch failed. The error message was '{CAUSE}'.\n    sbatch call:\n  sbatch -p 'x'.\n"
)


def fail_a_job():
    logger.error("Error in rule compile", extra={"event": "job_error", "rule_msg": REFUSAL})


def fail_a_group():
    GroupJob.log_error(SimpleNamespace(jobs=[], groupid="applications"), REFUSAL)


@pytest.mark.parametrize("fail", [fail_a_job, fail_a_group])
def test_sbatch_s_refusal_is_shown_once_in_its_own_words(fail, monkeypatch):
    shown, handler = [], logging.Handler()
    handler.emit = lambda record: shown.append(record.getMessage())
    monkeypatch.setattr(logger, "handlers", [handler])
    monkeypatch.setattr(logger, "filters", [Progress()])
    keep_errors_of_groups()
    fail()
    fail()
    assert shown == [f"Slurm refused a job. {CAUSE}"]


def test_a_deleted_file_that_no_rule_can_name_brings_its_job_back(tmp_path):
    page, verdicts = tmp_path / "work/sections/desk.html", tmp_path / "work/verdicts.json"
    cells, flips = "details/desk/cells.parquet", "tables/vintages_flips.tex"
    write_json(page.with_suffix(".json"), {"title": "Desk", "wrote": [cells]})
    write_json(verdicts, {"findings": [], "wrote": [flips]})
    for path in (page, tmp_path / cells, tmp_path / flips):
        write_text(path, "")
    for deleted, output in ((cells, page), (flips, verdicts)):
        repair(tmp_path)
        assert output.exists()
        (tmp_path / deleted).unlink()
        repair(tmp_path)
        assert not output.exists()
