"""The figure and the HTML display that results and forecasts have in a notebook."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Loaded by name, so that no edit to a display enters the digest of a test, and reruns it.
_NOTEBOOK = "forecheck.checking.notebook"


class Displayed:
    def plot(self) -> "Figure":
        """A matplotlib figure that pyplot does not hold: make it a cell's value, or save it."""
        return import_module(_NOTEBOOK).plot(self)

    def _repr_html_(self) -> str:
        return import_module(_NOTEBOOK).html(self)
