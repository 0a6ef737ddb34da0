"""Build .venv from the pins in this folder, unless it is up to date. `--dev` adds the test tools.

A stamp is written only when an install has finished, so an interrupted one starts afresh.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
PIP = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"forecheck needs Python 3.11 or later, and python3 is {sys.version.split()[0]}.")
    pins, tools = ROOT / "envs/requirements.txt", ROOT / "envs/requirements-dev.txt"
    wanted = {"installed": _digest(pins)}
    if "--dev" in sys.argv:
        wanted["installed-dev"] = _digest(tools)
    if all(_is_stamped(name, digest) for name, digest in wanted.items()):
        return
    with (ROOT / ".venv.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not _is_stamped("installed", wanted["installed"]):
            _say("Setting up .venv. This takes a few minutes, once.")
            shutil.rmtree(VENV, ignore_errors=True)
            _call([sys.executable, "-m", "venv", VENV], "On Debian, install python3-venv.")
            _call([*PIP, "-r", pins], "Check the network, and run again.")
            _call([*PIP, "--no-deps", "--no-build-isolation", "--editable", ROOT], "Run again.")
            (VENV / "installed").write_text(wanted["installed"])
            _compile()
        if "--dev" in sys.argv and not _is_stamped("installed-dev", wanted["installed-dev"]):
            _say("Adding the test tools to .venv.")
            # pip takes a half-written package for installed, so after an interruption force it.
            repair = ["--force-reinstall"] if (VENV / "installed-dev").exists() else []
            (VENV / "installed-dev").write_text("unfinished")
            _call([*PIP, *repair, "--no-deps", "-r", tools], "Check the network, and run again.")
            (VENV / "installed-dev").write_text(wanted["installed-dev"])


def _digest(pins: Path) -> str:
    """A moved checkout needs a new environment too."""
    return hashlib.sha256(pins.read_bytes() + bytes(ROOT)).hexdigest()


def _is_stamped(name: str, digest: str) -> bool:
    stamp = VENV / name
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == digest


def _compile() -> None:
    """The pipeline would do this too, but on one core."""
    _say("Compiling the kernels.")
    environment = {"FORECHECK_CACHE": str(VENV / "cache"), **os.environ}
    subprocess.run([PYTHON, "-m", "forecheck.pipeline.warm_up"], env=environment, check=False)


def _call(command: list, advice: str) -> None:
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode:
        sys.exit(f"Setting up .venv failed. {advice}")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    main()
