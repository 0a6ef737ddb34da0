import re
import subprocess
import sys

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from forecheck.core.presentation import Figure, Line, Plot, Table
from forecheck.exhibits.figures import save_figure
from forecheck.exhibits.latex import document_tex, figure_tex, paragraph_tex, table_tex
from forecheck.exhibits.latex_text import escape

AWKWARD = r"[a] 5% & $x_1$ #2 {b} ~ ^ \input{missing} --seed"


def numbers(index, columns):
    count = len(index) * len(columns)
    values = np.arange(count).reshape(len(index), -1) + 10_000.5
    return pd.DataFrame(values, index=index, columns=columns).map("{:.1f}".format)


def compiled(program, folder, fragments):
    """The text of the PDF, after checking that nothing ran off a page."""
    (folder / "main.tex").write_text(document_tex(AWKWARD, [AWKWARD], [(AWKWARD, fragments)]))
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
    assert not re.findall("Overfull.*|Float too large.*|Missing character.*", run.stdout)
    reader = [program("pdftotext"), "-layout", "main.pdf", "-"]
    return subprocess.run(reader, cwd=folder, capture_output=True, text=True, check=True).stdout


def test_wide_and_long_tables_stay_on_the_page_and_lose_no_number(program, tmp_path):
    groups = pd.MultiIndex.from_product([list("ABCDE"), range(6)], names=["Design", "τ"])
    rows = pd.MultiIndex.from_product([["x", "y"], range(40)], names=["Series", "h"])
    bodies = [
        numbers(list("abc"), groups),
        numbers(rows, [f"a long heading {column}" for column in range(14)]),
    ]
    words = pd.DataFrame({"Cause": ["many words " * 40] * 3, "Name": ["W" * 120] * 3})
    tables = [Table(f"t{n}", "Caption", body) for n, body in enumerate([*bodies, words])]
    text = compiled(program, tmp_path, [table_tex(table, "Small print.") for table in tables])
    for body in bodies:
        assert all(number in text for number in body.to_numpy().ravel())
    assert "Table 3" in text and "Table 4" not in text
    assert text.count("Small print.") == 3


def test_any_text_compiles_and_prints_as_it_reads(program, tmp_path):
    alphabet = " ".join(map(chr, [*range(1, 0x250), *range(0x370, 0x400), *range(0x2000, 0x20B0)]))
    body = pd.DataFrame([[AWKWARD], ["α̂ ≤ −1 χ² θ₁ 中 🙂"]], [AWKWARD, "*"], [AWKWARD])
    figure = Figure("lines_1", AWKWARD, [Plot([Line([1, 2], [1, 2])])])
    save_figure(figure, tmp_path / "figures")
    fragments = [table_tex(Table("t", AWKWARD, body, AWKWARD)), figure_tex(figure)]
    text = compiled(program, tmp_path, [*fragments, paragraph_tex(alphabet)])
    assert r"\input{missing} --seed" in text
    assert "[U+4E2D]" in text


@given(st.text())
def test_escaped_text_has_balanced_braces_and_no_bare_special(text):
    bare = re.sub(r"\\[&%$#_{}]", "", escape(text))
    assert bare.count("{") == bare.count("}") and bare.count("$") % 2 == 0
    assert not set(bare) & set("&%#\n")


def test_headings_span_their_columns_and_row_labels_do_not_repeat():
    columns = pd.MultiIndex.from_product([["Size", "Power"], ["5%", "10%"]])
    rows = pd.MultiIndex.from_product([["AR"], [120, 240]], names=["Design", "P"])
    tex = table_tex(Table("sizes", "Rates", numbers(rows, columns)))
    assert r"\multicolumn{2}{c}{Power}" in tex and r"\cmidrule(lr){5-6}" in tex
    assert tex.count("AR") == 1 and r"\label{tab:sizes}" in tex


def test_the_text_renderers_do_not_import_matplotlib():
    code = (
        "import sys, forecheck.exhibits.html, forecheck.exhibits.latex;"
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_published_number_stands_below_ours_wherever_its_labels_are():
    ours = pd.DataFrame([["1", "2"], ["3", "4"]], ["a", "b"], ["x", "y"])
    tex = table_tex(Table("t", "Rates", ours, published=pd.DataFrame({"y": ["5"]}, ["b"])))
    assert (
        "b & 3 & 4 \\\\*\n{\\itshape in the paper} &  & {\\itshape 5}" in tex
        and tex.count("paper") == 1
    )
