"""The API and command references, as Markdown from the docstrings and the argument parser."""

import argparse
import inspect
import re
from collections.abc import Iterator
from functools import cached_property

import forecheck as fc
from forecheck.checking.check import Check
from forecheck.cli import _parser

MADE = "Made by `docs/generate.py`"
_INTERNAL = ("of", "sentences", "within")
_CODE = re.compile(r"(`[^`]*`)")


def api_page() -> str:
    names = sorted(fc.__all__, key=lambda name: (name.islower(), name))
    lines = [
        "# API reference",
        "",
        f"{MADE} from the docstrings, which `help()` shows too.",
        "[The methods](methods/index.md) list the functions by their question.",
        "",
        ", ".join(f"[`{name}`](#{name.lower()})" for name in names),
    ]
    for name in names:
        member = getattr(fc, name)
        lines += ["", f"## {name}", "", *_described(f"fc.{name}", member)]
        if inspect.isclass(member):
            lines += _members(name, member)
        if member is fc.check:
            lines += _members("checked", Check)
    return "\n".join(lines) + "\n"


def _described(name: str, member: object) -> list[str]:
    prose, _, example = (inspect.getdoc(member) or "").partition(">>> ")
    lines = [f"**`{name}{_arguments(member)}`**"]
    for paragraph in filter(None, prose.strip().split("\n\n")):
        lines += ["", *_paragraph(paragraph)]
    if example:
        shown = example.replace("<BLANKLINE>\n", "")
        lines += ["", "```pycon", f">>> {shown}", "```"]
    return lines


def _members(name: str, kind: type) -> Iterator[str]:
    for key, value in vars(kind).items():
        is_code = isinstance(value, property | cached_property | classmethod) or callable(value)
        if is_code and key[0] != "_" and key not in _INTERNAL and value.__doc__:
            yield from ("", *_described(f"{name}.{key}", getattr(kind, key)))


def _arguments(member: object) -> str:
    """Without annotations, whose spelling changes with the versions of numpy and pandas."""
    if not callable(member) or member in (fc.Result, fc.ForecheckError):  # users do not make these
        return ""
    parameters = inspect.signature(member).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return re.sub(r"<function (\w+) at \w+>", r"\1", str(inspect.Signature(bare)))


def _paragraph(text: str) -> list[str]:
    """A formula is indented. A list has `name: text`, or names and texts in two columns."""
    if text.startswith("    "):
        return ["```text", *inspect.cleandoc(f"\n{text}").splitlines(), "```"]
    entry = r"^(\w+(?:, \w+)*)(?:: +|  +)(.*)"
    if not re.match(entry, text):
        return [_escaped(text)]
    entries = [re.match(entry, line) for line in re.sub(r"\n +", " ", text).splitlines()]
    assert all(entries), f"Neither prose nor a list: {text}"
    return [f"- `{found[1]}`: {_escaped(found[2])}" for found in entries if found]


def _escaped(text: str) -> str:
    """Formulas in plain text have characters that Markdown would take for its own."""
    parts = _CODE.split(text)
    parts[::2] = [re.sub(r"<(?=\w)", "&lt;", part).replace("](", "]\\(") for part in parts[::2]]
    return "".join(parts)


def commands_page() -> str:
    parser = _parser()
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    lines = [
        "# Command reference",
        "",
        f"{MADE} from the text of `forecheck --help`.",
        "",
        "| command | does |",
        "|---|---|",
        *(f"| `forecheck {choice.dest}` | {choice.help} |" for choice in commands._choices_actions),
        "| `forecheck --version` | print the version |",
        "",
        "[Running and configuring](config.md) covers `run` and `init`.",
    ]
    for name, command in commands.choices.items():
        if not command.description:
            continue
        lines += ["", f"## {name}", "", f"**`{command.usage}`**", "", command.description]
        for group, rows in _option_tables(command):
            lines += ["", f"### {name}: {group.title}", ""] if group else [""]
            lines += [group.description, ""] if group and group.description else []
            lines += ["| argument | meaning |", "|---|---|", *rows]
    return "\n".join(lines) + "\n"


def _option_tables(
    command: argparse.ArgumentParser,
) -> Iterator[tuple[argparse._ArgumentGroup | None, list[str]]]:
    positional, optional, *named = command._action_groups
    yield None, _rows([*positional._group_actions, *optional._group_actions])
    for group in named:
        yield group, _rows(group._group_actions)


def _rows(actions: list[argparse.Action]) -> list[str]:
    rows = []
    for action in actions:
        if action.dest != "help":
            flags = ", ".join(action.option_strings)
            choices = str(action.metavar or "").split("|")
            meaning = (action.help or "").replace("%%", "%")
            if len(choices) > 1:
                meaning += f". One of {', '.join(f'`{choice}`' for choice in choices)}"
            usage = f"{flags} {choices[0] if len(choices) == 1 else 'NAME'}".strip()
            rows.append(f"| `{usage}` | {meaning} |")
    return rows
