import pytest

from forecheck.core.errors import ForecheckError
from forecheck.pipeline.config import file_layers, load_config, parse_setting, read_config
from forecheck.pipeline.launch import init, run
from forecheck.studies.config import chunks


def configured(*settings):
    return load_config(map(parse_setting, settings))


def test_settings_merge_and_null_removes():
    config = configured("macro.block_length=8", "finance.variants.gjr=null", "finance.tickers=[ON]")
    assert (config["macro"]["block_length"], config["macro"]["draws"]) == (8, 1000)
    assert set(configured()["finance"]["variants"]) - set(config["finance"]["variants"]) == {"gjr"}
    assert config["finance"]["tickers"] == ["ON"]
    assert configured("finance={variants: {}, end: 2015-01-02}")["finance"]["variants"] == {}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--config", "vintag=2020"], "Unknown config key vintag. Did you mean vintage"),
        (["--config", "macro.blocks=2"], "Unknown config key macro.blocks"),
        (["--config", "finance.levels=[5]"], "finance.levels.0: 5 is greater"),
        (["--config", "macro.end=2019-13-01"], "macro.end"),
        (["--config", "effort=fast"], "effort: 'fast' is not one of"),
        (["--config", "macro.transforms.TYPO=level"], "TYPO is no series or predictor"),
        (["--config", "data=nowhere"], "no folder"),
        (["--config", "seed"], "key=value"),
        (["--config", "seed=[1"], "not valid YAML"),
        (["--configfile", "absent.yaml"], "Cannot read the config file absent.yaml"),
        (["finanse"], "Unknown target 'finanse'"),
        (["--config", "own.bounds_simulation.file=a.csv"], "that name is taken"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_written(
    arguments, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.environ", {})
    with pytest.raises(ForecheckError, match=message):
        run(arguments)
    assert not list(tmp_path.iterdir())


def test_a_file_s_variants_replace_the_default_ones(tmp_path):
    (tmp_path / "mine.yaml").write_text("finance:\n  variants: {rolling: {scheme: rolling}}\n")
    finance = load_config(file_layers(tmp_path / "mine.yaml"))["finance"]
    assert (list(finance["variants"]), finance["window"]) == (["rolling"], 3000)


def test_init_writes_the_defaults_and_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_config([read_config(init())]) == configured()
    with pytest.raises(ForecheckError, match="exists already"):
        init()


def test_thorough_effort_is_ten_times_the_replications_in_more_chunks():
    def sizes(effort):
        return [
            c["stop"] - c["first"] for c in chunks(configured(f"effort={effort}"), 1999, jobs=4)
        ]

    assert sum(sizes("thorough")) == 10 * sum(sizes("paper")) == 19_990
    assert len(sizes("thorough")) == 10 * len(sizes("paper")) == 40
