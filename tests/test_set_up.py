"""The set-up of .venv, in a copy of its files, with made-up Pythons on PATH."""

import os
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.workflow.runs import NO_FLOCK, at_start_up

ROOT = Path(__file__).parents[1]
UNREACHABLE = (
    "WARNING: Retrying (Retry(total=0, connect=None)) after connection broken by 'NewConnection'\n"
)
NOT_FOUND = "ERROR: No matching distribution found for llvmlite==0.46.0\n"

# Tells the set-up who it is, makes a .venv that holds itself, and plays pip as $PIP says.
PYTHON = """#!/bin/sh
case "$*" in
*platform.machine*) echo "{major} {minor} {machine} $0" ;;
"-m venv"*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
"-m pip"*) eval "$PIP" ;;
*warm_up) ;;
"-P -m forecheck"*) echo "forecheck on {major}.{minor}" ;;
*) exec "{real}" "$@" ;;
esac
"""


class Machine:
    def __init__(self, folder):
        self.checkout, self.path = folder / "my checkout", folder / "bin"
        shutil.copytree(ROOT / "envs", self.checkout / "envs")
        shutil.copy(ROOT / "run", self.checkout)
        self.path.mkdir()
        for tool in ("bash", "dirname", "mkdir", "cp", "sleep"):
            (self.path / tool).symlink_to(shutil.which(tool))

    def install(self, name, minor, machine="x86_64"):
        script = PYTHON.format(major=3, minor=minor, machine=machine, real=sys.executable)
        (self.path / name).write_text(script)
        (self.path / name).chmod(0o755)

    def start(self, **environment):
        return subprocess.Popen(
            [self.checkout / "run"],
            env={"PATH": str(self.path), **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, status=0, **environment):
        process = self.start(**environment)
        output = process.communicate(timeout=120)[0]
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output

    def pretending(self, *code):
        return at_start_up(self.path.parent / "site", *code)


@pytest.fixture
def machine(tmp_path):
    machine = Machine(tmp_path)
    machine.install("python3", 12)
    return machine


def system(name, minor=12, processor="x86_64"):
    """The set-up also asks the Python that runs it who it is, so that one has to pretend."""
    return (
        "import platform, sys",
        f"platform.system, platform.machine = lambda: {name!r}, lambda: {processor!r}",
        f"sys.version_info = (3, {minor}) if '-c' in sys.orig_argv else sys.version_info",
    )


def test_a_ready_venv_is_used_though_python3_is_old(machine):
    assert "Setting up" in machine.run()
    machine.install("python3", 8)
    assert machine.run() == "forecheck on 3.12\n"


def test_a_newer_python_is_found_and_one_with_wheels_preferred(machine):
    for name, minor in (("python3", 8), ("python3.14", 14), ("python3.13", 13)):
        machine.install(name, minor)
    assert machine.run().endswith("forecheck on 3.13\n")


def test_only_old_pythons_are_refused_with_their_version(machine):
    machine.install("python3", 9)
    output = machine.run(1, **machine.pretending(*system("Linux", 9)))
    assert "needs Python 3.11 or later, and the newest on PATH is 3.9" in output


def test_an_intel_mac_is_refused_before_anything_is_installed(machine):
    mac = machine.pretending(*system("Darwin"))
    assert "cannot be set up on an Intel Mac" in machine.run(1, **mac)
    assert not (machine.checkout / ".venv").exists()
    machine.install("python3.13", 13, "arm64")
    assert machine.run(**mac).endswith("forecheck on 3.13\n")


def test_a_missing_wheel_is_not_blamed_on_the_network(machine):
    output = machine.run(1, PIP=f"echo '{NOT_FOUND}'; exit 1")
    assert "has no llvmlite==0.46.0 for this Python and machine" in output
    assert "network" not in output
    assert NOT_FOUND in (machine.checkout / ".venv.log").read_text()
    assert "Setting up" in machine.run()


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        (UNREACHABLE + NOT_FOUND, "Check the network"),
        (f"{UNREACHABLE} SSLError(CERTIFICATE_VERIFY_FAILED)\n{NOT_FOUND}", "PIP_CERT"),
        ("ERROR: Failed building wheel for datrie", "datrie has no wheel"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("not created successfully because ensurepip is not\navailable", "python3-venv"),
        ("Collecting\nERROR: something new\nbye", "It ended with: ERROR: something new"),
    ],
)
def test_each_failure_is_given_its_cause(printed, cause):
    assert cause in runpy.run_path(str(ROOT / "envs/bootstrap.py"))["explain"](printed)


def test_without_locks_the_set_up_goes_on_with_one_notice(machine):
    output = machine.run(**machine.pretending(NO_FLOCK))
    assert output.count("Going on unlocked") == 1
    assert output.endswith("forecheck on 3.12\n")


def test_an_interrupted_set_up_says_one_line_and_starts_afresh(machine):
    process = machine.start(PIP="sleep 60")
    assert "Setting up" in process.stdout.readline()
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate()[0].splitlines() == [
        "forecheck: interrupted. The next run sets up .venv again."
    ]
    assert process.returncode == 130
    assert "Setting up" in machine.run()
