"""What a run must know of a study before it has any data."""

from collections.abc import Sequence
from dataclasses import dataclass

from forecheck.sources.datasets import Dataset


@dataclass(frozen=True)
class Section:
    """One section of the report, and the target of the same name: `<study>` or `<study>_<what>`.

    Without `datasets` it is a simulation. The files under work/forecasts/ that `forecasts` names
    are published as forecasts/<name>.parquet. If a dataset does not exist at the vintage, an
    `optional` section is reported as not run, and any other fails the run.
    """

    name: str
    title: str
    datasets: Sequence[Dataset] = ()
    forecasts: Sequence[str] = ()
    optional: bool = False
