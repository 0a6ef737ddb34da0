from base64 import b64encode

import pandas as pd

from forecheck.core.presentation import Figure, Line, Plot, Presentation, Table
from forecheck.exhibits.html import page_html, section_html

MARKUP = '<b title="x">R&D</b>'
FIGURE = Figure("lines", "Lines", [Plot([Line([1, 2], [1, 2])])])


def test_text_stays_text_everywhere():
    table = Table(MARKUP, MARKUP, pd.DataFrame([[MARKUP]], [MARKUP], [MARKUP]), MARKUP)
    shown = Presentation([MARKUP, MARKUP], [table], [MARKUP])
    page = page_html(MARKUP, shown, [(MARKUP, section_html(MARKUP, shown, MARKUP))], MARKUP)
    assert "<b " not in page and "&lt;b title=&#34;x&#34;&gt;R&amp;D" in page


def test_a_page_runs_from_banner_to_lead_to_contents_to_sections():
    section = section_html("Second", Presentation(["Finding."], [FIGURE], ["Remark."]))
    page = page_html("Title", Presentation(["Lead."], []), [("Second", section)] * 2, "Banner.")
    order = ["Banner.", "Lead.", 'href="#section-1"', "Finding.", "data:image/png", "Remark."]
    places = [page.index(text) for text in order]
    assert places == sorted(places)


def test_a_saved_picture_is_embedded_as_it_is(tmp_path):
    (tmp_path / "lines.png").write_bytes(b"saved")
    html = section_html("Title", Presentation([], [FIGURE]), pictures=tmp_path)
    assert f'base64,{b64encode(b"saved").decode()}"' in html


def test_headings_span_their_columns():
    columns = pd.MultiIndex.from_product([["Size"], ["5%", "10%"]])
    table = Table("t", "Rates", pd.DataFrame([["0.1", "0.2"]], columns=columns))
    assert 'colspan="2" class="span">Size<' in section_html("Title", Presentation([], [table]))
