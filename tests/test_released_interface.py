"""What dd75cc0 offered is still offered. Run as a script, this prints the present interface."""

import contextlib
import inspect
import io
import json
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import forecheck as fc
from forecheck.bundled import bundled
from forecheck.cli import main

RELEASED = Path(__file__).parent / "reference/released_interface.json"
IN_THE_MANUAL = {
    "evaluation.loss_decomposition": ("decompose_loss", "reliability_curve"),
    "readers.series_files": ("read_series", "read_regressors"),
}


def results():
    signal, noise = np.random.default_rng(0).standard_normal((2, 80))
    observed, values = signal + noise, np.column_stack([signal, signal / 2])
    means = fc.Forecasts.from_arrays(observed, values)
    medians = fc.Forecasts.from_arrays(observed, values, levels=[0.5])
    both = pd.concat([medians.to_frame(), medians.to_frame().assign(model="rival", forecast=0.0)])
    return {
        "Forecasts": medians,
        "compare_coverage": fc.compare_coverage(fc.Forecasts(both)),
        **{
            name: getattr(fc, name)(medians)
            for name in ("quantile_mz", "autocalibration", "loss_monotonicity", "backtest")
        },
        **{
            name: getattr(fc, name)(means)
            for name in ("horizon_bounds", "flexible_loss", "directive", "recalibrate")
        },
    }


def arguments(function):
    """Those that may go by position are numbered."""
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        yield argument.name
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{place}:{argument.name}"


def schema_keys(schema, path=""):
    for name, child in schema.items() if isinstance(schema, dict) else ():
        if name == "properties":
            yield from (f"{path}{key}" for key in child)
        yield from schema_keys(child, path)


@cache
def interface():
    functions = {name: getattr(fc, name) for name in fc.__all__ if name != "ForecheckError"}
    for module, names in IN_THE_MANUAL.items():
        home = import_module(f"forecheck.{module}")
        functions |= {f"{module}.{name}": getattr(home, name) for name in names}
    found = {"names": fc.__all__}
    for name, result in results().items():
        fields = found[f"{name} fields"] = [key for key in dir(result) if key[0] != "_"]
        members = {f"{name}.{key}": getattr(result, key) for key in fields}
        functions |= {key: member for key, member in members.items() if inspect.ismethod(member)}
        found |= {k: list(v) for k, v in members.items() if isinstance(v, dict | pd.DataFrame)}
    found |= {f"{name}()": list(arguments(function)) for name, function in functions.items()}
    with contextlib.redirect_stdout(io.StringIO()) as usage, contextlib.suppress(SystemExit):
        main(["check", "--help"])
    found["flags"] = sorted(set(re.findall(r"--[a-z-]+\b", usage.getvalue())))
    for path in sorted(bundled("workflow/schemas").glob("*.yaml")):
        found[f"{path.stem} keys"] = list(schema_keys(yaml.safe_load(path.read_text())))
    found["config.yaml"] = list(
        pd.json_normalize(yaml.safe_load(bundled("config.yaml").read_text()))
    )
    return {name: list(map(str, items)) for name, items in found.items()}


def test_nothing_that_was_released_is_gone():
    released = json.loads(RELEASED.read_text())
    gone = {name: set(items) - set(interface().get(name, ())) for name, items in released.items()}
    # An argument that was renamed keeps its place, and its old name as a keyword.
    renamed = {"compare_coverage()": {"1:conditioning"}}
    renamed |= {
        f"{name}()": {"1:predictors"} for name in ("compare_quantile_models", "qadl_forecasts")
    }
    assert {name: items for name, items in gone.items() if items} == renamed
    assert all("1:regressors" in interface()[name] for name in renamed)


def test_the_earlier_keywords_mean_the_same():
    rng = np.random.default_rng(0)
    observed, known = pd.Series(rng.normal(size=160)), pd.DataFrame(rng.normal(size=(160, 2)))
    options = {"models": {"a": ["0"], "b": ["1"]}, "levels": [0.5]}
    for mode, method in (("published", "paper"), ("repaired", "robust")):
        old = fc.compare_quantile_models(observed, predictors=known, mode=mode, **options)
        new = fc.compare_quantile_models(observed, regressors=known, method=method, **options)
        assert (old.pvalue, old.settings["mode"]) == (new.pvalue, mode)

    old = fc.qadl_forecasts(observed, predictors=known, first_target=80)
    new = fc.qadl_forecasts(observed, regressors=known, first_target=80)
    pd.testing.assert_frame_equal(old.to_frame(), new.to_frame())
    rival = fc.qadl_forecasts(observed, first_target=80)
    both = fc.Forecasts(pd.concat([old.to_frame(), rival.to_frame()]))
    pvalue = fc.compare_coverage(both, conditioning=known).pvalue
    assert pvalue == fc.compare_coverage(both, regressors=known).pvalue
    with pytest.raises(fc.ForecheckError, match="regressors or conditioning, not both"):
        fc.compare_coverage(both, known, conditioning=known)


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(items)}" for name, items in interface().items())
    print("{", ",\n".join(lines), "}", sep="\n")
