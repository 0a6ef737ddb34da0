"""Fail if a scorecard has fewer matches than the replication promises."""

import sys

import pandas as pd

PROMISED = {
    ("fgp", "table1", "table2", "table3", "table4"): 33,
    ("pt", "table1", "table2"): 430,
    ("ekt", "table1"): 128,
    ("skg", "table2"): 50,
    ("skg", "section5"): 17,
    ("cfg", "table1", "table2", "table3"): 325,
}

card, short = pd.read_parquet(sys.argv[1]), False
for (paper, *tables), promised in PROMISED.items():
    verdicts = card["verdict"][(card["paper"] == paper) & card["table"].isin(tables)]
    matches = (verdicts == "match").sum()
    print(f"{paper} {', '.join(tables)}: {matches} of {len(verdicts)} match, {promised} promised")
    short |= matches < promised
sys.exit(int(short))
