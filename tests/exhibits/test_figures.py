import numpy as np
import pandas as pd

from forecheck.core.presentation import Band, Bars, Figure, Guide, HeatMap, Line, Plot, Points
from forecheck.exhibits.figures import draw_figure, save_figure

DATES = pd.date_range("2020-01-31", periods=30, freq="ME")
Y = np.sin(np.arange(30))


def test_the_same_figure_gives_the_same_bytes_with_truetype_fonts(tmp_path):
    marks = [Band(DATES, Y - 1, Y + 1, "band"), Line(DATES, Y, r"$\broken{$ 中"), Guide(y=0)]
    figure = Figure("fan", "A fan", [Plot(marks, title=r"$\frac$")])
    for folder in ("a", "b"):
        save_figure(figure, tmp_path / folder, "Small print.")
    for name in ("fan.pdf", "fan.png"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    pdf = (tmp_path / "a" / "fan.pdf").read_bytes()
    assert b"FontFile2" in pdf and b"CreationDate" not in pdf


def test_one_legend_below_the_plots_gives_a_label_one_colour():
    first = Plot([Line([1, 2], [1, 2], "_a"), Line([1, 2], [2, 1], "b")], xlabel="x")
    second = Plot([Line([1, 2], [1, 2], "b")], xlabel="x")
    sheet = draw_figure(Figure("f", "", [first, second], columns=2), "Small print.")
    (legend,) = sheet.legends
    assert [text.get_text() for text in legend.get_texts()] == ["_a", "b"]
    assert sheet.axes[0].lines[1].get_color() == sheet.axes[1].lines[0].get_color()
    box = legend.get_window_extent()
    assert all(box.y1 <= axes.get_tightbbox().y0 for axes in sheet.axes)
    assert sheet.texts[0].get_window_extent().y1 <= box.y0


def test_the_diagonal_does_not_stretch_the_axes():
    sheet = draw_figure(Figure("f", "", [Plot([Guide(), Points(Y + 100, Y + 100)])]))
    assert sheet.axes[0].get_xlim()[0] > 98 and sheet.axes[0].get_ylim()[0] > 98


def test_bars_stand_side_by_side_unless_stacked():
    names = ["a", "b"]
    beside = Plot([Bars(names, [1, 2]), Bars(names, [2, 1])])
    stacked = Plot([Bars(names, [1, 2]), Bars(names, [2, 1], bottom=[1, 2])])
    sheet = draw_figure(Figure("f", "", [beside, stacked]))
    assert [len({bar.get_x() for bar in axes.patches}) for axes in sheet.axes] == [4, 2]


def test_a_tall_heat_map_names_every_row_without_overlap():
    values = pd.DataFrame(np.linspace(0, 1, 84).reshape(42, 2), [f"model {n}" for n in range(42)])
    values.iloc[3, 1] = np.nan
    (axes,) = draw_figure(Figure("f", "", [Plot([HeatMap(values, "p", pvalues=True)])])).axes
    boxes = [label.get_window_extent() for label in axes.get_yticklabels()]
    assert len(boxes) == 42 and all(boxes[n].y0 >= boxes[n + 1].y1 for n in range(41))
    assert len(axes.texts) == 83 and axes.texts[0].get_text() == "<.001"


def test_a_quantity_has_one_colour_whatever_else_its_map_holds():
    def first_colour(values, steps):
        mark = HeatMap(pd.DataFrame([values]), "", steps=steps)
        (mesh,) = draw_figure(Figure("f", "", [Plot([mark])])).axes[0].collections
        return tuple(mesh.to_rgba(mesh.get_array()).reshape(-1, 4)[0])

    steps = (1, 4, 10, 20)
    assert (
        first_colour([5, 6], steps) == first_colour([5, -90], steps) != first_colour([-5, 6], steps)
    )
    assert first_colour([0, 6], None) == first_colour([0, -90], None)
