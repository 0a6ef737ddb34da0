"""The five papers, what each claims, and the sections that replicate it. It stays light."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    """`key` starts the names of its files in data/published.

    applications: the sections that test its claim, each with its topic.
    others: its further sections. Those in `telling` also have a line in the report's opening.
    """

    key: str
    authors: str
    short: str
    year: int
    title: str
    claim: str
    applications: Mapping[str, str]
    others: tuple[str, ...]
    telling: tuple[str, ...] = ()

    @property
    def sections(self) -> tuple[str, ...]:
        return (*self.applications, *self.others)

    @property
    def citation(self) -> str:
        return f"{self.authors} ({self.year}), “{self.title}”."


PAPERS = (
    Paper(
        "fgp",
        "Fosten, Gutknecht and Pohle",
        "Fosten et al.",
        2023,
        "Testing Quantile Forecast Optimality",
        "GARCH Value-at-Risk is miscalibrated. So are quantile forecasts of inflation, but not "
        "those of output or jobs.",
        {"finance": "Value-at-Risk", "macro": "the macro series"},
        ("optimality",),
    ),
    Paper(
        "pt",
        "Patton and Timmermann",
        "Patton and Timmermann",
        2010,
        "New Tests of Forecast Optimality Across Multiple Horizons",
        "The Fed's Greenbook forecasts of growth and inflation are not optimal across horizons.",
        {"bounds": "the application"},
        ("bounds_simulation",),
    ),
    Paper(
        "ekt",
        "Elliott, Komunjer and Timmermann",
        "Elliott et al.",
        2004,
        "Estimation and Testing of Forecast Rationality under Flexible Loss",
        "IMF and OECD budget forecasts look far more rational once their loss may be asymmetric.",
        {"asymmetry": "the application"},
        ("asymmetry_simulation",),
    ),
    Paper(
        "skg",
        "Schmidt, Katzfuss and Gneiting",
        "Schmidt et al.",
        2022,
        "Interpretation of Point Forecasts with Unknown Directive",
        "Forecasts of GDP and rain are optimal quantiles or expectiles, at a level that rises with "
        "the forecast.",
        {"directive": "the application"},
        ("directive_simulation",),
    ),
    Paper(
        "cfg",
        "Corradi, Fosten and Gutknecht",
        "Corradi et al.",
        2021,
        "Conditional Quantile Coverage: an Application to Growth-at-Risk",
        "A new test compares models by coverage. For growth-at-risk, it seldom finds a better "
        "predictor than financial conditions.",
        {"coverage_growth_at_risk": "growth-at-risk"},
        ("coverage", "coverage_finance", "coverage_simulation"),
        telling=("coverage_simulation",),
    ),
)


def paper_of(section: str) -> Paper | None:
    return next((paper for paper in PAPERS if section in paper.sections), None)
