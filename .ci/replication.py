"""Fail if a scorecard has lost matches among the numbers that need no stand-in data."""

import sys

import pandas as pd

FLOORS = {
    ("fgp", "table1", "table2", "table3", "table4"): 33,
    ("pt", "table1", "table2"): 430,
    ("ekt", "table1"): 127,  # all that we reach; docs/methods/flexible-loss.md explains the rest
    ("skg", "table2"): 50,
    ("skg", "section5"): 17,
    ("cfg", "table1", "table2", "table3"): 325,
}

card, short = pd.read_parquet(sys.argv[1]), False
for (paper, *tables), floor in FLOORS.items():
    verdicts = card["verdict"][(card["paper"] == paper) & card["table"].isin(tables)]
    matches = (verdicts == "match").sum()
    print(f"{paper} {', '.join(tables)}: {matches} of {len(verdicts)} match (floor {floor})")
    short |= matches < floor
sys.exit(int(short))
