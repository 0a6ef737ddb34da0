"""Sections and whole pages of HTML that need no other file."""

from base64 import b64encode
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from forecheck.core.presentation import Figure, Presentation, Table
from forecheck.exhibits.grid import table_grid

# A page with more sections shows their titles, and opens each on a click.
_MOST_OPEN_SECTIONS = 20


def section_html(
    title: str,
    presentation: Presentation,
    footnote: str = "",
    pictures: Path | None = None,
    source: str = "",
) -> str:
    """The findings, the exhibits and the notes under a heading and the `source` they follow.

    Figures come from the PNG files in `pictures`, or are drawn if there are none.
    """
    return render(
        "section.html", title=title, source=source, **_content(presentation, footnote, pictures)
    )


def content_html(presentation: Presentation, *, drawn: bool = True) -> str:
    """Without a heading. Figures that are not `drawn` leave a place for the browser to draw in."""
    return render("content.html", **_content(presentation, "", None, drawn=drawn))


def page_html(
    title: str,
    lead: Presentation,
    sections: list[tuple[str, str]],
    banner: str = "",
    script: tuple[Markup, str] | None = None,
    opening: Markup | None = None,
) -> str:
    """`opening` and `lead` start it. Each section is its title and what `section_html` gave."""
    return render(
        "page.html",
        script=script,
        opening=opening,
        title=title,
        banner=banner,
        sections=[(heading, Markup(html)) for heading, html in sections],
        folded=len(sections) > _MOST_OPEN_SECTIONS,
        **_content(lead, "", None),
    )


def notebook_html(presentation: Presentation) -> str:
    """A fragment whose style reaches nothing outside it."""
    return render("notebook.html", **_content(presentation, "", None))


def _content(
    presentation: Presentation, footnote: str, pictures: Path | None, *, drawn: bool = True
) -> dict[str, Any]:
    exhibits = [
        {"table": exhibit, "grid": table_grid(exhibit.body, exhibit.published)}
        if isinstance(exhibit, Table)
        else {
            "figure": exhibit,
            "png": drawn and b64encode(_png(exhibit, footnote, pictures)).decode(),
        }
        for exhibit in (*presentation.lead, *presentation.exhibits)
    ]
    return {
        "preface": presentation.preface,
        "findings": presentation.findings,
        "lead": exhibits[: len(presentation.lead)],
        "exhibits": exhibits[len(presentation.lead) :],
        "notes": presentation.notes,
        "footnote": footnote,
    }


def _png(figure: Figure, footnote: str, pictures: Path | None) -> bytes:
    if pictures is not None and (saved := pictures / f"{figure.name}.png").is_file():
        return saved.read_bytes()
    from forecheck.exhibits.figures import figure_png

    return figure_png(figure, footnote)


def template_source(name: str) -> str:
    return (Path(__file__).parent / "templates" / name).read_text(encoding="utf-8")


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("forecheck.exhibits"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
