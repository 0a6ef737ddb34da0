"""A MkDocs hook that turns LaTeX into MathML, so that formulas need no script and no network."""

import html
import re

from latex2mathml.converter import convert

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content: str, **_: object) -> str:
    def mathml(found: re.Match[str]) -> str:
        display = "block" if found[1] == "div" else "inline"
        formula = convert(html.unescape(found[2]), display=display)
        return f'<{found[1]} class="arithmatex">{formula}</{found[1]}>'

    return _FORMULA.sub(mathml, content)
