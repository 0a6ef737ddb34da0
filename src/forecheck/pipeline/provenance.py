"""The sentence on each output that says which data it used."""

from collections.abc import Sequence

from forecheck.sources.datasets import Dataset
from forecheck.studies.config import Config

PACKAGED = (
    "Data: stand-ins that ship with arch and statsmodels, not the paper's. "
    "For the paper's data, or its nearest public stand-in, run with --config data=online."
)
_EFFORT = {
    "quick": "Simulated with few replications (effort=quick), so the rates are rough.",
    "paper": "Simulated data.",
    "thorough": "Simulated with ten times the paper's replications (effort=thorough).",
}


def data_kind(datasets: Sequence[Dataset]) -> str:
    sources = {dataset.source for dataset in datasets}
    return "packaged" if "packaged" in sources else "own" if "user" in sources else "publishers"


def data_label(datasets: Sequence[Dataset], config: Config) -> str:
    if not datasets:
        return _EFFORT[config["effort"]]
    if data_kind(datasets) != "publishers":
        return PACKAGED if data_kind(datasets) == "packaged" else "Data: your own files."
    names = {
        "fred": f"FRED, vintage {config['vintage']}",
        "alfred": f"FRED, every vintage to {config['vintage']}",
        "yahoo": "Yahoo Finance",
        "file": "the publishers' files",
    }
    used = "; ".join(
        name for source, name in names.items() if any(d.source == source for d in datasets)
    )
    return f"Data: {used}{'' if config['data'] == 'online' else ' (copies in a data folder)'}."


def run_label(config: Config) -> str:
    """For the outputs that span all studies."""
    label = (
        PACKAGED
        if config["data"] == "packaged"
        else f"Data: the publishers', with FRED's vintage of {config['vintage']}."
    )
    return label if config["effort"] == "paper" else f"{label} {_EFFORT[config['effort']]}"
