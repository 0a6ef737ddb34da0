"""Build .venv from the pins in this folder, unless it is up to date; then run its Python.

    bootstrap.py [--dev] [ARGUMENTS]     --dev adds the test tools

A stamp is written only when an install has finished, so an interrupted one starts afresh.
This file has to run on Python 3.6, as it is what tells an old Python from a new one.
"""

import fcntl
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
PINS = {
    "installed": ROOT / "envs/requirements.txt",
    "installed-dev": ROOT / "envs/requirements-dev.txt",
}
OLDEST, NEWEST_WITH_WHEELS = (3, 11), (3, 13)

_INTEL_MAC = ("Darwin", "x86_64")
# The real path, as this Python may belong to the very .venv that is about to be deleted.
_WHO_ARE_YOU = (
    "import os, platform, sys; "
    "print(sys.version_info[0], sys.version_info[1], platform.machine(), "
    "os.path.realpath(sys.executable))"
)
_OTHER_PYTHON = "use Python 3.11 to 3.13, on Linux or on a Mac with Apple silicon"
# In this order: with no network, pip also says that it found no matching distribution.
_CAUSES = (
    (r"No space left|Disk quota exceeded", "The disk is full. Make room for 2 GB, and run again."),
    (r"ensurepip is not|No module named '?(?:venv|ensurepip)", "On Debian, install python3-venv."),
    (
        r"CERTIFICATE_VERIFY_FAILED|SSLError|CA certificate bundle",
        "pip does not trust the package index's certificate. Set PIP_CERT to your site's bundle.",
    ),
    (
        r"(?:Failed building wheel for|Failed to build|Could not build wheels for) '?([\w.-]+)",
        "{} has no wheel for this Python and machine, and building it failed. Install a C "
        f"compiler and Python's headers, or {_OTHER_PYTHON}.",
    ),
    (
        r"metadata-generation-failed|Getting requirements to build wheel|build dependencies did",
        "A package has no wheel for this Python and machine, and building it failed. Install a C "
        f"compiler and Python's headers, or {_OTHER_PYTHON}.",
    ),
    (
        r"Retry\(total=0|Max retries exceeded|Read timed out|ProxyError|Connection broken",
        "pip cannot reach the package index. Check the network and any proxy, and run again.",
    ),
    (
        r"No matching distribution found for (\S+)",
        "The package index has no {} for this Python and machine. If it is a mirror, have that "
        f"added; or else {_OTHER_PYTHON}.",
    ),
)


def main(arguments: list) -> None:
    dev = arguments[:1] == ["--dev"]
    os.environ["FORECHECK_CACHE"] = os.environ.get("FORECHECK_CACHE") or str(VENV / "cache")
    if not _is_stamped("installed") or (dev and not _is_stamped("installed-dev")):
        with (ROOT / ".venv.lock").open("w") as lock:
            _wait_for(lock)
            if not _is_stamped("installed"):
                _install()
            if dev and not _is_stamped("installed-dev"):
                _add_test_tools()
    if arguments[dev:]:
        os.execv(str(PYTHON), [str(PYTHON), *arguments[dev:]])


def _install() -> None:
    python = _choose_python()
    _say("Setting up .venv. This takes a few minutes, once.")
    shutil.rmtree(VENV, ignore_errors=True)
    _call([python, "-m", "venv", VENV])
    _pip("-r", PINS["installed"])
    _pip("--no-deps", "--no-build-isolation", "--editable", ROOT)
    # pip does this for other packages. Where Python may not save it, each job would do it again.
    _output([PYTHON, "-m", "compileall", "-q", ROOT / "src"])
    _stamp("installed")
    _say("Compiling the kernels.")  # the pipeline would do this too, but on one core
    if _output([PYTHON, "-m", "forecheck.pipeline.warm_up"])[0]:
        _say("That did not finish, so they will be compiled when they are needed.")


def _add_test_tools() -> None:
    _say("Adding the test tools to .venv.")
    # pip takes a half-written package for installed, so after an interruption force it.
    repair = ["--force-reinstall"] if (VENV / "installed-dev").exists() else []
    (VENV / "installed-dev").write_text("unfinished")
    _pip(*repair, "--no-deps", "-r", PINS["installed-dev"])
    _stamp("installed-dev")


def _digest(name: str) -> str:
    """A moved checkout needs a new environment too."""
    return hashlib.sha256(PINS[name].read_bytes() + bytes(ROOT)).hexdigest()


def _stamp(name: str) -> None:
    (VENV / name).write_text(_digest(name))


def _is_stamped(name: str) -> bool:
    stamp = VENV / name
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == _digest(name)


def _wait_for(lock: object) -> None:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
    except OSError:
        os.environ["FORECHECK_UNLOCKED"] = "1"  # so that forecheck does not say it again
        _say(f"{ROOT} has no file locks. Going on unlocked: start one run at a time.")


def _choose_python() -> str:
    """The first that is new enough, but rather one for which every pin has a wheel."""
    names = ["python3", *(f"python3.{minor}" for minor in (13, 12, 11, 14, 15))]
    found = {}
    for python in [*filter(None, map(shutil.which, names)), sys.executable]:
        status, answer = _output([python, "-c", _WHO_ARE_YOU])
        facts = re.search(r"^(\d+) (\d+) (\S+) (.+)$", answer, re.MULTILINE)
        if not status and facts:
            found.setdefault(facts[4], ((int(facts[1]), int(facts[2])), facts[3]))
    new = [python for python, (version, _) in found.items() if version >= OLDEST]
    if not new:
        newest = max((version for version, _ in found.values()), default=sys.version_info[:2])
        sys.exit(
            f"forecheck needs Python 3.11 or later, and the newest on PATH is "
            f"{newest[0]}.{newest[1]}. Install one, or on a cluster load its module, and run again."
        )
    usable = [python for python in new if (platform.system(), found[python][1]) != _INTEL_MAC]
    if not usable:
        sys.exit(
            "forecheck cannot be set up on an Intel Mac: the numba that it needs has no build for "
            "one. Use Linux, or a Mac with Apple silicon and a Python built for arm64."
        )
    return min(usable, key=lambda python: found[python][0] > NEWEST_WITH_WHEELS)


def _pip(*arguments: object) -> None:
    _call([PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments])


def _call(command: list) -> None:
    status, output = _output(command)
    if status:
        log = ROOT / ".venv.log"
        log.write_text(output, encoding="utf-8")
        sys.exit(f"Setting up .venv failed. {explain(output)} The whole output is in {log}.")


def explain(output: str) -> str:
    """The cause of a failed step, from what venv or pip printed."""
    for pattern, cause in _CAUSES:
        found = re.search(pattern, output)
        if found:
            return cause.format(*found.groups())
    errors = [line for line in output.splitlines() if "error" in line.lower()]
    return f"It ended with: {(errors or output.splitlines() or ['no message'])[-1].strip()}"


def _output(command: list) -> tuple:
    done = subprocess.run(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    return done.returncode, done.stdout


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        _say("forecheck: interrupted. The next run sets up .venv again.")
        sys.exit(130)
    except OSError as error:
        sys.exit(f"Setting up .venv failed: {error}.")
