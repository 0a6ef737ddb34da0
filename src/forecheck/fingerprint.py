"""Digests of code and settings, so that caches and jobs notice an edit."""

import hashlib
import json
import re
from functools import cache
from importlib.resources import files
from pathlib import Path

_IMPORT = re.compile(r"^\s*from (forecheck[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# A module that is loaded by name is quoted with a star for its folder, and all such count.
_STARRED = re.compile(r'"(forecheck[\w.]*)\.\*\.(\w+)"')
_SOURCE_ROOT = Path(str(files("forecheck"))).parent


def digest(value: object) -> str:
    """A short digest of bytes, or of anything that JSON can hold."""
    content = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def code_digest(module: str) -> str:
    """Changes when `module` does, or any module of forecheck that it imports, however deep."""
    reached, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in reached and _source(name):
            reached.add(name)
            waiting.extend(_imports(name))
    return digest("".join(_source(name) for name in sorted(reached)).encode())


def folder_digest(package: str) -> str:
    """Changes when any file in a folder of the package does."""
    paths = sorted(_SOURCE_ROOT.joinpath(*package.split(".")).glob("*.*"))
    return digest(b"".join(path.read_bytes() for path in paths))


@cache
def _source(module: str) -> str:
    path = _SOURCE_ROOT.joinpath(*module.split("."))
    for candidate in (path.with_suffix(".py"), path / "__init__.py"):
        if module != "forecheck" and candidate.is_file():
            return candidate.read_text(encoding="utf-8")
    return ""


@cache
def _imports(module: str) -> tuple[str, ...]:
    found = []
    for parent, names in _IMPORT.findall(_source(module)):
        # An imported name may itself be a module.
        found += [parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    for parent, name in _STARRED.findall(_source(module)):
        folders = _SOURCE_ROOT.joinpath(*parent.split(".")).iterdir()
        found += [f"{parent}.{folder.name}.{name}" for folder in folders]
    return tuple(found)
