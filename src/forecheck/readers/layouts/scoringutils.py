"""The tables of R's scoringutils, in its versions 2 and 1."""

from forecheck.readers.layouts.layout import Layout


class Scoringutils(Layout):
    title = "a scoringutils table"
    signatures = ("observed predicted", "true_value prediction")
    further_labels = True
