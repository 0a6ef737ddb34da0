import signal

import pytest

from forecheck.pipeline.running.forking import ForkServer


@pytest.fixture
def server(tmp_path, monkeypatch):
    started = ForkServer()
    monkeypatch.chdir(tmp_path)
    yield started
    started.close()


def run(server, folder, code, **environment):
    (folder / "script.py").write_text(code)
    return server.run("script.py", environment)


def test_a_job_finds_its_imports_loaded_and_nothing_of_earlier_jobs(server, tmp_path):
    code = """
import os, sys
loaded = "colorsys" in sys.modules
from colorsys import ONE_THIRD
found = loaded, hasattr(sys, "trace"), os.environ.get("OWN"), os.environ["OMP_NUM_THREADS"]
with open("found", "a") as file:
    print(*found, file=file)
sys.trace = True
"""
    assert run(server, tmp_path, code, OWN="first") == run(server, tmp_path, code) == 0
    assert (tmp_path / "found").read_text() == "True False first 1\nTrue False None 1\n"


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("raise SystemExit(2)", 2),
        ("from no_such_module import anything", 1),
        ("not Python at all", 1),
        ("import os; os.kill(os.getpid(), 9)", -signal.SIGKILL),
    ],
)
def test_a_failed_job_gives_its_status_and_the_next_one_runs(server, tmp_path, code, status):
    assert run(server, tmp_path, code) == status
    assert run(server, tmp_path, "") == 0


def test_a_job_whose_server_is_killed_has_failed(server, tmp_path):
    assert run(server, tmp_path, "import os; os.kill(os.getppid(), 9)") == -signal.SIGKILL
    assert not server.is_alive
