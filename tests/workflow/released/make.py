"""Make project.tar.gz, on made-up data, with a checkout of the first release (dd75cc0).

PYTHONPATH=CHECKOUT/src:CHECKOUT python tests/workflow/released/make.py NEW_FOLDER
"""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import yaml

from tests.sources.made_up import monthly_index, write_prices, write_series
from tests.sources.stand_ins import StandIns

OLD, NEW = "2020-01-15", "2020-02-15"
MACRO = {"series": ["MADEUP"], "predictors": [], "start": "2006-01-01", "draws": 49}
MACRO |= {"first_target": "2013-01-01", "end": "2020-12-31", "horizons": [1], "levels": [0.25]}
KEPT = ("config.yaml", "data", "results")
BULKY = ("figures", "report.html", "macro.html", "cache", "log", "logs", "iocache")


def make(folder):
    def forecheck(*arguments):
        command = [sys.executable, "-m", "forecheck", *arguments]
        subprocess.run(command, cwd=folder, env=os.environ | services.environment(), check=True)

    index = monthly_index("2005-01", "2020-01")
    write_series(folder / "served", OLD, "MADEUP", index[:-1])
    write_series(folder / "served", NEW, "MADEUP", index)
    write_prices(folder / "served", "GSPC", pd.bdate_range("2019-10-01", NEW))
    with StandIns(folder / "served") as services:
        forecheck("init")
        config = yaml.safe_load((folder / "config.yaml").read_text())
        config["macro"] |= MACRO
        config["finance"] |= {"start": "2019-11-01", "end": "2019-12-31"}
        (folder / "config.yaml").write_text(
            yaml.safe_dump(config | {"data": "online", "vintage": NEW}, sort_keys=False)
        )
        forecheck("run", "data", "finance")
        for vintage in (OLD, NEW):
            forecheck("run", "macro", "--config", f"vintage={vintage}")
    with tarfile.open(Path(__file__).with_name("project.tar.gz"), "w:gz") as archive:
        for name in KEPT:
            archive.add(
                folder / name, name, filter=lambda f: None if Path(f.name).name in BULKY else f
            )


if __name__ == "__main__":
    make(Path(sys.argv[1]))
