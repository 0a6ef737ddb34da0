"""The sentence on each output that says which data it used."""

from collections.abc import Iterable

from forecheck.sources.needs import Need
from forecheck.studies.plan import Config

PACKAGED = (
    "Data: stand-ins that ship with arch and statsmodels, not the paper's. "
    "For the paper's data, or its nearest public stand-in, run with --config data=online."
)
_EFFORT = {
    "quick": "Simulated with few replications (effort=quick), so the rates are rough.",
    "paper": "Simulated data.",
    "thorough": "Simulated with ten times the paper's replications (effort=thorough).",
}


def data_kind(needs: Iterable[Need]) -> str:
    sources = {need.source for need in needs}
    return "packaged" if "packaged" in sources else "own" if "user" in sources else "publishers"


def data_label(needs: list[Need], simulated: bool, config: Config) -> str:
    if simulated or not needs:
        return _EFFORT[config["effort"]]
    if data_kind(needs) != "publishers":
        return PACKAGED if data_kind(needs) == "packaged" else "Data: your own files."
    names = {
        "fred": f"FRED, vintage {config['vintage']}",
        "yahoo": "Yahoo Finance",
        "file": "the publishers' files",
    }
    used = "; ".join(
        name for source, name in names.items() if any(n.source == source for n in needs)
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
