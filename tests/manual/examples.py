"""The manual's fenced blocks, and what it takes to run them. docs/contributing.md has the rules."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import forecheck as fc
from forecheck.pipeline.config import file_layers, load_config
from tests.readers.following import options, warnings

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MARKS = ("file", "read with", "exit status", "dry run", "run by", "not run")
LANGUAGES = ("sh", "console", "python", "pycon", "yaml", "csv", "text")
LENIENT = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

_BLOCK = re.compile(r"^(?:<!-- (.*) -->\n)? *```(.*)\n((?:.*\n)*?) *```$", re.MULTILINE)
# The real envs/python would first build a .venv of its own in the scratch folder.
_PYTHON = '#!/bin/sh\nexec python "$@"\n'


@dataclass
class Block:
    place: str
    language: str
    text: str
    mark: str
    argument: str


def blocks(page):
    text = page.read_text(encoding="utf-8")
    found = []
    for match in _BLOCK.finditer(text):
        mark, _, argument = (match[1] or "").partition(": ")
        place = f"{page.name}:{text.count(chr(10), 0, match.start(2)) + 1}"
        found.append(Block(place, match[2], match[3], mark, argument))
    return found


class Reader:
    """Follows one page from top to bottom, in the present folder, set up like a checkout."""

    def __init__(self):
        self.names = {}
        self.environment = dict(os.environ)
        self._put_first("PATH", Path(sys.executable).parent)
        shutil.copytree(ROOT / "examples", "examples")
        Path("workflow").symlink_to(ROOT / "workflow")
        Path(".venv").symlink_to(sys.prefix)
        shutil.copy(ROOT / "run", "run")
        Path("envs").mkdir()
        Path("envs/python").write_text(_PYTHON)
        Path("envs/python").chmod(0o755)

    def follow(self, block):
        assert block.mark in ("", *MARKS), f"{block.place}: unknown mark {block.mark!r}"
        if block.mark == "not run":
            assert block.argument, f"{block.place}: say why it is not run"
        elif block.mark == "run by":
            _require_in_scripts(block)
        elif block.mark == "file" and block.language in ("python", "diff"):
            self._edit_source(block)
        else:
            assert block.language in LANGUAGES, f"{block.place}: unknown language"
            getattr(self, block.language)(block)

    def sh(self, block):
        self._shell(block, block.text)

    def console(self, block):
        before, *steps = re.split(r"^\$ ", block.text.replace("\\\n", ""), flags=re.MULTILINE)
        assert steps and not before, f"{block.place}: a command starts with $"
        for step in steps:
            command, _, shown = step.partition("\n")
            printed = self._shell(block, command)
            assert doctest.OutputChecker().check_output(shown, printed, LENIENT), (
                f"{block.place}: {command} prints\n{printed}"
            )

    def python(self, block):
        exec(compile(block.text, block.place, "exec"), self.names)

    def pycon(self, block):
        test = doctest.DocTestParser().get_doctest(block.text, self.names, block.place, None, 0)
        outcome = doctest.DocTestRunner(optionflags=LENIENT).run(test, clear_globs=False)
        assert outcome.attempted and not outcome.failed, block.place
        self.names = test.globs

    def yaml(self, block):
        load_config(file_layers(_save(block, "block.yaml")))

    def csv(self, block):
        flags = block.argument if block.mark == "read with" else ""
        read = fc.read_forecasts(_save(block, "block.csv"), **options(flags))
        assert read.to_frame()["observed"].notna().all() and not warnings(read), block.place

    def text(self, block):
        if block.mark == "file":
            _save(block)

    def _shell(self, block, script):
        if block.mark == "dry run":
            script = re.sub(r"(\./run|forecheck run)(?=\s)", r"\1 --dry-run", script)
        done = subprocess.run(
            ["bash", "-e", "-c", script], env=self.environment, capture_output=True, text=True
        )
        status = int(block.argument) if block.mark == "exit status" else 0
        assert done.returncode == status, f"{block.place}:\n{done.stdout}{done.stderr}"
        return done.stderr if status == 2 else done.stdout

    def _edit_source(self, block):
        """In a copy of src/, which the page's later commands then use."""
        if not Path("src/forecheck/__init__.py").exists():
            shutil.copytree(ROOT / "src", "src", dirs_exist_ok=True)
            self._put_first("PYTHONPATH", Path("src").resolve())
        if block.language == "python":
            _save(block)
            return
        lines, path = block.text.splitlines(keepends=True), Path(block.argument)
        old, new = ("".join(line[1:] for line in lines if line[0] != drop) for drop in "+-")
        assert old in path.read_text(), f"{block.place}: the change does not apply"
        path.write_text(path.read_text().replace(old, new))

    def _put_first(self, variable, folder):
        folders = filter(None, [str(folder), self.environment.get(variable)])
        self.environment[variable] = os.pathsep.join(folders)


def _save(block, default=None):
    path = Path(block.argument if block.mark == "file" else default)
    path.write_text(block.text, encoding="utf-8")
    return path


def _require_in_scripts(block):
    scripts = "".join((ROOT / name).read_text() for name in block.argument.split())
    commands = re.sub(r'"\$root/([^"]*)"', r"./\1", scripts).splitlines()
    for line in block.text.splitlines():
        shown = line.partition("#")[0].strip()
        assert any(f"{command} ".startswith(f"{shown} ") for command in commands), (
            f"{block.place}: {block.argument} does not run {shown}"
        )
