"""Where the workflow, the default config and the published numbers are."""

from importlib.resources import files
from pathlib import Path


def bundled(name: str) -> Path:
    """A path given as in the checkout. A wheel carries these files inside the package."""
    package = Path(str(files("forecheck")))
    installed = package / "_bundled"
    return (installed if installed.is_dir() else package.parents[1]) / name
