"""The pipeline in a process of its own, and which jobs it ran."""

import os
import subprocess
import sys

from forecheck.bundled import bundled

LAUNCHER = ("forecheck", "run")
PLAIN = ("snakemake", "--cores", "2", "--snakefile", str(bundled("Snakefile")))


def start(results, *arguments, program=LAUNCHER, **environment):
    command = [sys.executable, "-m", *program, "--config", f"results={results}"]
    return subprocess.Popen(
        [*command, *map(str, arguments)],
        cwd=results.parent,
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def run(results, *arguments, status=0, **environment):
    """The output, and the jobs that ran."""
    before = logs(results)
    process = start(results, *arguments, **environment)
    output = process.communicate(timeout=900)[0]
    assert process.returncode == status, output
    assert "Traceback" not in output
    return output, {name for name, _ in logs(results) - before}


def logs(results):
    found = results.glob("logs/**/*.log")
    return {(str(log.relative_to(results / "logs"))[:-4], log.stat().st_mtime_ns) for log in found}


def at_start_up(folder, *code):
    """The environment in which every Python process first runs `code`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "sitecustomize.py").write_text("\n".join(code))
    paths = [str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {"PYTHONPATH": os.pathsep.join(paths)}


NO_FLOCK = """
import errno, fcntl

def refuse(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")

fcntl.flock = refuse
"""
