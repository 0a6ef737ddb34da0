"""The cross-validation frame of statsforecast, mlforecast and neuralforecast."""

from forecheck.readers.layouts.layout import Layout


class Nixtla(Layout):
    title = "Nixtla's cross-validation"
    signatures = ("unique_id ds cutoff",)
    keeps_all_columns = True
