import re
import runpy
from pathlib import Path

import pytest

import forecheck as fc
from docs.generate import PAGES as GENERATED
from tests.manual.examples import PAGES, ROOT, Block, Reader, blocks
from tests.sources.stand_ins import StandIns

NOT_RUN = {"docs/speed.md": "its benchmarks take minutes, and one needs R"}


def name(page):
    return str(page.relative_to(ROOT))


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Reader()


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name)
def test_the_page_runs_as_shown(page, reader, shared):
    if name(page) in NOT_RUN:
        pytest.skip(NOT_RUN[name(page)])
    Path("downloads").symlink_to(shared / "data")
    with StandIns(shared / "data") as services:
        reader.environment |= services.environment()
        for block in blocks(page):
            reader.follow(block)


@pytest.mark.parametrize(
    ("language", "text", "mark", "argument"),
    [
        ("sh", "false\ntrue\n", "", ""),
        ("sh", "true\n", "exit status", "3"),
        ("sh", "true\n", "not run", ""),
        ("sh", "true\n", "skip", ""),
        ("sh", "./run-all-tests\n", "run by", ".ci/run"),
        ("", "true\n", "", ""),
        ("console", "$ echo 0.04\n0.05\n", "", ""),
        ("pycon", ">>> 1 + 1\n3\n", "", ""),
        ("yaml", "macro: {blocklength: 8}\n", "", ""),
        ("csv", "date,forecast\n2020-01-01,1\n2020-02-01,2\n", "", ""),
    ],
)
def test_a_wrong_block_is_caught(reader, language, text, mark, argument):
    with pytest.raises((AssertionError, fc.ForecheckError)):
        reader.follow(Block("page.md:1", language, text, mark, argument))


@pytest.mark.parametrize("page", GENERATED)
def test_the_generated_page_is_current(page):
    written = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert written == GENERATED[page](), "run python -m docs.generate"


def test_the_simulated_examples_are_current():
    for path, text in runpy.run_path(str(ROOT / "examples/make_synthetic.py"))["files"]().items():
        assert (ROOT / "examples" / path).read_text() == text, "run examples/make_synthetic.py"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    """As plain Markdown. MkDocs checks those of the site."""
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_functions_named_in_prose_exist():
    named = {found for page in PAGES for found in re.findall(r"`fc\.(\w+)", page.read_text())}
    assert named and named <= set(fc.__all__)
