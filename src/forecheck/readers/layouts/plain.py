"""Any table that no tool or institution has given its form."""

from forecheck.readers.layouts.layout import Layout


class Plain(Layout):
    title = "a forecast table"
    signatures = ("",)  # It needs no particular column.
    homemade = True
