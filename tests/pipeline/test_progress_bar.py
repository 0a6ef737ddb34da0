import io
import logging
from contextlib import closing

from forecheck.pipeline.running.progress import Progress
from forecheck.pipeline.running.progress_bar import JobBar

EVENTS = [
    {"event": "run_info", "stats": {"total": 2}},
    {"event": "job_info", "jobid": 1, "rule_msg": "Fetch NFCI"},
    {"event": "job_info", "jobid": 2, "rule_msg": "Test macro"},
    {"event": "job_finished", "job_id": 1},
    {"event": "progress", "done": 1, "total": 4},
    {"event": "job_info", "jobid": 3, "rule_msg": "Simulate bounds"},
]


def printed(progress, events):
    records = [logging.makeLogRecord({"levelno": logging.INFO, **event}) for event in events]
    return [record.getMessage() for record in records if progress.filter(record)]


def test_a_log_has_a_line_for_each_job():
    lines = printed(Progress(), EVENTS)
    assert len(lines) == 3
    assert lines[-1].endswith(", 1 of 4 done] Simulate bounds")


def test_a_terminal_has_the_bar_in_their_place_and_still_the_failures():
    terminal = io.StringIO()
    with closing(JobBar(terminal)) as bar:
        progress = Progress(bar)
        assert printed(progress, EVENTS) == []
        bar.draw()
        drawn = terminal.getvalue().split("\r")[-1]
        assert "1/4 jobs" in drawn
        assert drawn.rstrip().endswith("  Test macro; Simulate bounds")
        failure = {"event": "job_error", "jobid": 2, "log": ["logs/tests/macro.log"]}
        assert printed(progress, [failure]) == ["A job failed. Its log: logs/tests/macro.log"]
    assert terminal.getvalue().endswith("\r")  # erased, for the closing lines
