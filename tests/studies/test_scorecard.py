import pandas as pd
import pytest

from forecheck.bundled import bundled
from forecheck.studies.scorecard import complete, score
from forecheck.studies.scorecard_summary import present_scorecard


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


def test_each_number_has_its_rule_and_tolerance():
    def judged(table, key, **columns):
        ours = pd.DataFrame([{**key, "ours": 0.037, **columns}])
        row = score("fgp", table, ours, data="", published_runs=1999).iloc[0]
        return row["judged_by"], pytest.approx(row["tolerance"])

    slope, size = {"horizon": 1, "level": 0.01}, {"block_length": 4, "P": 120}
    binomial = 3 * (2 * 0.037 * 0.963 / 1999) ** 0.5
    assert judged("table11", slope) == ("printed_precision", 0.0005)
    assert judged("table11", slope, noise=0.03) == ("simulation_noise", 0.09 * 2**0.5)
    assert judged("table1", size, runs=1999) == ("simulation_noise", binomial)
    assert judged("table1", size, runs=1999, noise=0.0) == ("simulation_noise", binomial)


def test_the_headline_keeps_the_two_rules_apart_and_names_the_fitted_bandwidth():
    printed = pd.read_csv(bundled("data/published/skg_table2.csv"))
    rates = printed.assign(ours=printed["value"], runs=2000).drop(columns="value")
    slopes = pd.DataFrame({"horizon": [1, 2], "level": 0.01, "ours": [0.597, 9]})
    scores = [score("skg", "table2", rates, data="", published_runs=2000)]
    card = complete([*scores, score("fgp", "table11", slopes, data="")])
    (headline,) = present_scorecard(card).findings
    assert "1 of 2 match at the printed precision, and 54 of 54 simulated ones" in headline
    assert "bandwidth we chose by its fit" in headline
