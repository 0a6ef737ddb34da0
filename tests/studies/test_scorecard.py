import pandas as pd
import pytest

from forecheck.studies.scorecard import complete, score


def verdict(table, key, ours, columns=(), **options):
    row = score(
        "fgp", table, pd.DataFrame([{**key, "ours": ours, **dict(columns)}]), data="", **options
    )
    return row["verdict"].item(), row["cause"].item()


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        (0.5974, ("match", "")),
        (0.5976, ("near", "")),
        (0.68, ("near", "")),
        (0.69, ("differs", "unknown")),
    ],
)
def test_a_computed_number_is_judged_at_its_printed_precision(ours, expected):
    assert verdict("table11", {"horizon": 1, "level": 0.01}, ours) == expected  # printed: 0.597


@pytest.mark.parametrize(
    ("ours", "warp_speed", "expected"),
    [
        (0.056, False, "match"),
        (0.058, False, "differs"),
        (0.066, True, "match"),
        (0.068, True, "differs"),
    ],
)
def test_a_simulated_rate_is_judged_by_both_runs_noise(ours, warp_speed, expected):
    key, options = {"block_length": 4, "P": 120}, {"published_runs": 1999, "warp_speed": warp_speed}
    assert verdict("table1", key, ours, {"runs": 1999}, **options)[0] == expected  # printed: 0.037


def test_a_pvalue_with_the_same_decision_is_near():
    key, columns = {"quantity": "pvalue"}, {"is_pvalue": True, "cause": "why"}
    assert verdict("table5", key, 0.09, columns) == ("near", "why")
    assert verdict("table5", key, 0.11, columns) == ("differs", "why")


def test_every_published_number_has_a_row():
    card = complete([])
    assert len(card) == 2378
    assert (card["verdict"] == "no_data").all()
    assert not card.duplicated(["paper", "table", "key"]).any()
