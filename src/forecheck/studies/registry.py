"""The studies, in the order of the report. The rules import their settings, which stay light."""

from forecheck.studies.asymmetry import settings as asymmetry
from forecheck.studies.bounds import settings as bounds
from forecheck.studies.coverage import settings as coverage
from forecheck.studies.directive import settings as directive
from forecheck.studies.finance import settings as finance
from forecheck.studies.macro import settings as macro
from forecheck.studies.optimality import settings as optimality
from forecheck.studies.own import settings as own
from forecheck.studies.ranking import settings as ranking
from forecheck.studies.real_time import settings as real_time

STUDIES = {
    "own": own.sections,
    "finance": finance.sections,
    "macro": macro.sections,
    "optimality": optimality.sections,
    "bounds": bounds.sections,
    "asymmetry": asymmetry.sections,
    "directive": directive.sections,
    "coverage": coverage.sections,
    "ranking": ranking.sections,
    "real_time": real_time.sections,
}
