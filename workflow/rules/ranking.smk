"""Beyond the papers: rank their models, and backtest expected shortfall."""

from forecheck.studies.ranking import settings as ranking

CONTESTS = ranking.contests(config)


rule ranking_tests:
    """Rank GARCH, GJR and historical simulation on one ticker, or QADL against QAR."""
    input:
        forecasts=lambda w: forecast_paths(CONTESTS[w.contest]),
    output:
        results=directory("work/tests/ranking/{contest}"),
    params:
        settings=lambda w: ranking.for_tests(config, w.contest),
        code=code_version("forecheck.studies.ranking.evaluation"),
    log:
        "logs/tests/ranking/{contest}.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/ranking/tests.py"


rule ranking_exhibits:
    """The leaderboards, the shortfall's backtests, and skill by horizon and over time."""
    input:
        results=[f"work/tests/ranking/{contest}" for contest in CONTESTS],
    output:
        tables=tables("ranking_models ranking_shortfall"),
        figures=figures("ranking_skill ranking_parts ranking_lead"),
        details=details("ranking", "cells curves"),
        **section_paths("ranking"),
    params:
        heading=heading("ranking"),
        code=code_version("forecheck.studies.ranking.exhibits"),
    log:
        "logs/exhibits/ranking.log",
    resources:
        **budget(mem_mb=800, minutes=5),
    script:
        "../scripts/ranking/exhibits.py"
