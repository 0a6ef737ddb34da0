import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from forecheck.checking import report
from forecheck.checking.page import Page
from forecheck.core.presentation import Line
from forecheck.exhibits.figures import draw_figure
from forecheck.exhibits.shades import axis_names
from forecheck.families.family import Settings


def checked(table, *tests):
    result = fc.check(fc.Forecasts(table), tests=tests, draws=99)
    return result.record, result.forecasts


def test_the_figures_show_the_tests_own_numbers(ar_table):
    table = ar_table()
    record, forecasts = checked(table, "autocalibration")
    heat_map, fans, lines = report.worst_case_figures(record, forecasts, "own")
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
    page = Page(record, forecasts, Settings())
    assert page.opening().findings[0].startswith("sound covers better than biased")
    listing = page.listing()
    assert list(listing.body["Verdict"]) == ["not tested alone"] * 2
    assert all(draw_figure(figure).axes for figure in listing.full(0).exhibits)
    assert report.all_tables(record).exhibits and page.sections()


def test_a_sketch_has_the_numbers_and_axes_of_the_full_figures(ar_table):
    tables = [
        ar_table(60, horizons=(1, 2, 10), seed=n, series=f"s{n}").round(
            {"forecast": 0, "observed": 0}
        )
        for n in (0, 1)
    ]
    listing = Page(*checked(pd.concat(tables), "optimality", "backtest"), Settings()).listing()
    sketched = [plot.marks[0] for plot in listing.sketch(1).exhibits[0].plots]
    full = [plot.marks[0] for plot in listing.full(1).exhibits[0].plots]
    for sketch, whole in zip(sketched, (full[0], full[-1]), strict=True):
        assert axis_names(sketch.values.index) == axis_names(whole.values.index) == ["1", "2", "10"]
        assert list(sketch.values) == list(whole.values) and sketch.steps == whole.steps
        np.testing.assert_allclose(sketch.values, whole.values)


def test_mending_only_the_worst_stays_out_of_the_verdict(ar_table, monkeypatch):
    monkeypatch.setattr("forecheck.checking.page._FEW", 2)
    monkeypatch.setattr("forecheck.checking.page._WORST", 1)
    tables = [ar_table(horizons=[1], seed=n, series=f"s{n}") for n in range(3)]
    tables[1]["forecast"] += 2
    page = Page(*checked(pd.concat(tables), "backtest"), Settings())
    assert not any("average cell" in finding for finding in page.opening().findings)
    assert "Recalibrated" in page.listing().full(0).exhibits[-1].body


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
