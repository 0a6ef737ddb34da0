import os
from dataclasses import replace

import pandas as pd
import pytest

import forecheck as fc
from forecheck.checking import report
from forecheck.core.presentation import Line
from forecheck.exhibits.exports import write_page
from forecheck.exhibits.figures import draw_figure

# Without these, Chromium reaches for the network at every start.
QUIET = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
NAME = "<b>R&D</b> $x$"


def checked(table, *tests):
    result = fc.check(fc.Forecasts(table), tests=tests, draws=99)
    return result.record, result.forecasts


@pytest.fixture
def browser(program, tmp_path, monkeypatch):
    webdriver = pytest.importorskip("selenium.webdriver")
    monkeypatch.setenv("SE_OFFLINE", "true")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in (*QUIET, *as_root, f"--user-data-dir={tmp_path / 'profile'}"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


def test_a_page_of_42_models_reads_well_in_a_browser(ar_table, browser, tmp_path):
    table = ar_table(horizons=[1], levels=[0.25])
    models = [table.assign(model=f"model {n}") for n in range(41)]
    worst = table.assign(model=NAME, forecast=table["forecast"] + 2)
    record, forecasts = checked(pd.concat([*models, worst]), "backtest")
    # The sections' figures are all alike, and slow to draw.
    sections = [
        (title, shown if place < 2 else replace(shown, exhibits=shown.exhibits[2:]))
        for place, (title, shown) in enumerate(report.sections(record, forecasts))
    ]
    page = tmp_path / "page.html"
    write_page(page, "Check", report.front_page(record, forecasts), sections, lambda *_: None)

    browser.set_window_size(1100, 800)
    browser.get(page.as_uri())
    ask = browser.execute_script
    headline = browser.find_element("css selector", ".headline")
    assert headline.text.startswith("Some of the forecasts are not calibrated")
    assert headline.location["y"] < 250
    assert ask("return document.body.scrollHeight") < 5500
    summaries = browser.find_elements("tag name", "summary")
    assert len(summaries) == 43 and summaries[1].text.startswith(f"{NAME}: rejected")
    fan = browser.find_element("css selector", "#case0_fans img")
    assert not fan.is_displayed()
    summaries[1].click()
    assert fan.is_displayed()
    assert ask("return [...document.images].every(image => image.naturalWidth > 1000)")
    assert ask("return document.querySelectorAll('b, script').length") == 0
    assert ask("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []
    browser.set_window_size(500, 800)
    assert ask("const page = document.documentElement; return page.scrollWidth <= page.clientWidth")


def test_the_figures_show_the_tests_own_numbers(ar_table):
    table = ar_table()
    record, forecasts = checked(table, "autocalibration")
    heat_map, fans, lines = report.front_page(record, forecasts).exhibits
    cells = fc.autocalibration(fc.Forecasts(table), draws=99).cells
    assert heat_map.plots[0].marks[0].values.to_numpy().ravel().tolist() == list(
        cells["adjusted_pvalue"]
    )
    assert fans.plots[0].marks[0].label == "50% interval"
    (line,) = (mark for mark in lines.plots[0].marks if isinstance(mark, Line))
    slope = (line.y[1] - line.y[0]) / (line.x[1] - line.x[0])
    assert abs(cells["slope"] - slope).min() < 1e-9


def test_a_comparison_alone_still_makes_every_presentation(ar_table):
    table = ar_table()
    rival = table.assign(model="biased", forecast=table["forecast"] + 1)
    record, forecasts = checked(pd.concat([rival, table.assign(model="sound")]), "compare_coverage")
    page = report.front_page(record, forecasts)
    assert page.findings[0].startswith("sound covers better than biased")
    assert all(draw_figure(figure).axes for figure in page.exhibits)
    assert report.all_tables(record).exhibits and list(report.sections(record, forecasts))


@pytest.mark.parametrize(
    "change",
    [
        lambda make: make(3),
        lambda make: make(levels=None),
        lambda make: make(levels=None).drop(columns="observed"),
        lambda make: make(levels=[0.5]).assign(forecast=0.0),
        lambda make: make().assign(date=lambda table: table["date"].rank(method="dense")),
    ],
    ids=["short", "points", "no outcomes", "flat", "counted dates"],
)
def test_every_kind_of_file_has_all_three_figures(ar_table, change):
    figures = report.worst_case_figures(*checked(change(ar_table)), "own")
    assert [figure.name for figure in figures] == ["own_heat_map", "own_fans", "own_lines"]
    assert all(draw_figure(figure).axes[0].has_data() for figure in figures)
