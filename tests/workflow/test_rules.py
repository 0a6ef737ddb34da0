"""What the rules declare, and Snakemake's own commands on them. No study is run."""

import re
import shutil
from pathlib import Path

from snakemake.settings.types import GroupSettings

from forecheck.bundled import bundled
from forecheck.pipeline.versions import code_version
from tests.workflow import rules, runs

OWN = "own.desk={file: /a.csv, regressors: /b.csv, level: 0.01, draws: 99}"
RELEASED_TARGETS = """all data simulations own desk finance macro optimality bounds
bounds_simulation asymmetry asymmetry_simulation directive directive_simulation coverage
coverage_finance coverage_growth_at_risk coverage_simulation"""


def test_the_rules_pass_the_linter_keep_the_targets_and_say_what_they_do(tmp_path):
    with rules.loaded(tmp_path, "data=online", OWN) as workflow:
        assert not workflow.lint()
        steps = [rule for rule in workflow.rules if rule.script]
        targets = {rule.name for rule in workflow.rules if not rule.output}
    assert targets == {*RELEASED_TARGETS.split(), "ranking", "real_time"}
    assert {"download_fred", "download_prices", "qadl_forecasts"} < {step.name for step in steps}
    for step in steps:
        assert step.docstring, step.name
        assert step.message, step.name
        script = Path(step.basedir.get_path_or_uri(secret_free=True), step.script).read_text()
        studies = set(re.findall(r"from (forecheck\.studies\S*)(?<!settings) import", script))
        assert all(step.params.code == code_version(module) for module in studies), step.name


def test_an_edit_to_the_published_numbers_reruns_the_scoring_alone(tmp_path, monkeypatch):
    published = shutil.copytree(bundled("data/published"), tmp_path / "data/published")
    monkeypatch.setattr("forecheck.bundled.bundled", lambda name: tmp_path / name)

    def keys():
        with rules.loaded(tmp_path) as workflow:
            assert str(published / "pt_table3.csv") in workflow.get_rule("collect").input.published
            contents = workflow.globals["contents"]()
            return {each.name: contents.heading(each.name)["key"] for each in contents.reported}

    before = keys()
    with (published / "pt_table3.csv").open("a") as file:
        file.write("\n")
    changed = {name for name, key in keys().items() if key != before[name]}
    assert changed == {"bounds", "bounds_simulation"}


def test_a_study_of_one_s_own_may_have_a_rule_s_name_and_braces_in_its_path(tmp_path):
    (tmp_path / "{a}.csv").write_text("date,forecast,observed\n")
    named = "own.garch_forecasts.file='{a}.csv'"
    output, jobs = runs.run(tmp_path / "results", named, "garch_forecasts", status=2)
    assert "forecasts/garch_forecasts/forecasts" in jobs
    assert re.match(r"forecheck: In garch_forecasts/\w+: .*{a}.csv", output.splitlines()[-1])


def test_groups_never_span_components_as_snakemake_would_submit_them_twice(tmp_path):
    with rules.loaded(tmp_path) as workflow:
        workflow.group_settings = GroupSettings(group_components={"applications": 4})
        workflow.globals["catalogue"]()
        assert not workflow.group_settings.group_components


def test_a_fresh_folder_s_graph_has_every_step_under_the_variants_of_a_config_file(tmp_path):
    (tmp_path / "config.yaml").write_text("finance:\n  variants: {rolling: {scheme: rolling}}\n")
    graph, jobs = runs.run(tmp_path / "results", "data=online", "--dag", program=runs.PLAIN)
    assert all(name in graph for name in ("download_fred", "garch_forecasts", "simulate_bounds"))
    assert set(re.findall(r"finance_tests[^\"]*variant: (\w+)", graph)) == {"main", "rolling"}
    assert not jobs


def test_plain_snakemake_fails_on_missing_data_even_with_no_job_left_to_run(tmp_path):
    for expected in (2, 0):
        arguments = ("data=.", "--", "data", "finance")
        output, jobs = runs.run(tmp_path / "results", *arguments, status=2, program=runs.PLAIN)
        assert "has no file yahoo/GSPC.csv" in output
        assert len(jobs) == expected


def test_plain_snakemake_refuses_a_bad_setting_in_one_line(tmp_path):
    output, _ = runs.run(tmp_path / "results", "vintag=2020", status=2, program=runs.PLAIN)
    assert output.splitlines() == ["forecheck: Unknown config key vintag. Did you mean vintage?"]
