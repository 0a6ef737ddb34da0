"""The report's opening says what this run found, on which data, and what it did not run."""

import re
import subprocess

import pandas as pd
import pytest

from forecheck.core.presentation import Presentation
from forecheck.exhibits.html import page_html
from forecheck.exhibits.latex import document_tex
from forecheck.exhibits.opening import opening_html, opening_tex
from forecheck.pipeline.config import load_config
from forecheck.pipeline.plan import Plan
from forecheck.pipeline.steps.opening import opening
from forecheck.studies.papers import PAPERS, paper_of
from forecheck.studies.scorecard import PRINTED, SIMULATED, complete, score
from forecheck.studies.scorecard_summary import tally

NAME = "<b>R&D</b> 100% $x$"
MAP = {"index": [1, 2], "columns": ["1%", "5%"], "data": [[0.001, 0.04], [0.5, float("nan")]]}


def summary(brief, scored_as=None, failings=()):
    return {
        "title": "Title",
        "findings": [f"At length: {brief}"],
        "brief": brief,
        "scored_as": scored_as,
        "failings": failings,
    }


def opened(summaries, scores=(), **run):
    usual = {"kind": "publishers", "config": {"effort": "paper"}, "not_run": {}}
    usual |= {key: [] for key in ("failed", "lacking", "own", "simulated", "caveats")}
    return opening(usual | run, summaries, complete(list(scores)), [])


@pytest.fixture(scope="module")
def troubled():
    ours = pd.DataFrame({"horizon": 1, "level": [0.01, 0.025], "ours": [0.597, 5.0]})
    return opened(
        {
            "desk": summary(NAME),
            "finance": summary(NAME, "stand-in", [{"title": NAME, "values": MAP}] * 12),
        },
        [score("fgp", "table11", ours, data="stand-in")],
        own=["desk"],
        lacking=["bounds"],
        failed=["Bounds"],
        not_run={"Bounds": "it needs a file."},
        caveats=["A day has no price."],
    )


def test_every_paper_s_sections_exist_and_only_ours_have_no_paper():
    names = set(Plan(load_config([{"data": "online"}])).sections)
    assert {name for paper in PAPERS for name in paper.sections} <= names
    assert {name for name in names if not paper_of(name)} == {"ranking", "real_time"}


def test_it_names_what_failed_what_was_not_run_and_what_stands_in(troubled):
    fosten, patton, elliott, *_ = troubled.papers
    assert [(found.text, found.data, found.section) for found in fosten.found] == [
        (NAME, "stand-in data", 2),
        ("Not run: the macro series.", "", None),
    ]
    assert fosten.tally == ["1 of 2 match as printed", "376 not computed"]
    assert "lack of data" in patton.found[0].text and not elliott.found
    assert troubled.failures == ["Bounds. Not run: it needs a file."]
    assert troubled.remarks == ["Data. A day has no price."]
    assert troubled.findings == [f"Title. At length: {NAME}"]
    assert "the first 10 of 12" in troubled.picture.caption


@pytest.mark.parametrize(
    ("scored_as", "run", "words"),
    [
        ("paper", {}, "the paper's data"),
        (None, {}, "other data or settings"),
        (None, {"kind": "packaged"}, "packaged data, not the paper's"),
    ],
)
def test_only_a_scored_section_is_said_to_have_the_paper_s_data(scored_as, run, words):
    assert opened({"macro": summary("So.", scored_as)}, **run).papers[0].found[0].data == words


def test_the_two_kinds_of_match_are_counted_apart_and_a_fitted_bandwidth_is_named():
    card = complete([]).query("paper == 'skg'")
    rules = card["table"].map({"section5": PRINTED, "table2": SIMULATED})
    assert tally(card.assign(verdict="match", judged_by=rules)) == [
        "17 of 17 match as printed",
        "54 of 54 match within noise, with a bandwidth chosen by fit",
    ]


def test_a_run_of_no_paper_opens_with_its_own_finding():
    start = opened({"ranking": summary("So.")})
    assert (start.papers, start.findings) == ([], ["Title. At length: So."])


def test_it_compiles_within_the_page(troubled, program, tmp_path):
    (tmp_path / "main.tex").write_text(document_tex("Title", [], [], opening_tex(troubled)))
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0 and not re.findall("Overfull.*|Missing character.*", run.stdout), (
        run.stdout
    )


def test_in_a_phone_s_browser_it_fits_and_its_bar_is_to_scale(troubled, browser, tmp_path):
    page = tmp_path / "report.html"
    page.write_text(
        page_html("Title", Presentation([], []), [], opening=opening_html(troubled)), "utf-8"
    )
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get(page.as_uri())
    ask = browser.execute_script
    assert ask("const page = document.documentElement; return page.scrollWidth <= page.clientWidth")
    parts = "[...document.querySelector('.bar').children]"
    widths = ask(f"return {parts}.map(part => part.getBoundingClientRect().width)")
    assert [378 * width / sum(widths) for width in widths] == pytest.approx([1, 0, 1, 376], abs=0.1)
    assert NAME in browser.find_element("id", "papers").text
    assert not browser.find_elements("tag name", "b") and browser.get_log("browser") == []
