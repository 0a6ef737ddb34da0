import re
import runpy
from pathlib import Path

import pytest

import forecheck as fc
from tests.readers.following import options, warnings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def test_the_table_of_exhibits_is_current():
    page = runpy.run_path(str(ROOT / "docs/generate.py"))["exhibits_page"]()
    assert (ROOT / "docs/exhibits.md").read_text() == page, "run docs/generate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


SHAPES = re.findall(r"```csv(.*)\n([^`]*)```", (ROOT / "docs/reading-files.md").read_text())


@pytest.mark.parametrize(("flags", "text"), SHAPES, ids=[text.split()[0] for _, text in SHAPES])
def test_each_shape_in_the_manual_is_read(tmp_path, flags, text):
    (tmp_path / "shape.csv").write_text(text)
    read = fc.read_forecasts(tmp_path / "shape.csv", **options(flags))
    assert read.to_frame()["observed"].notna().all() and not warnings(read)
