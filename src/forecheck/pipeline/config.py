"""The pipeline's settings: layered over the defaults, validated, and with absolute paths."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import reduce
from pathlib import Path
from typing import cast

import yaml

from forecheck.bundled import bundled
from forecheck.core.errors import ForecheckError
from forecheck.sources.vintage import resolve_vintage
from forecheck.studies.config import Config, Settings
from forecheck.studies.registry import STUDIES


class _Loader(yaml.SafeLoader):
    """Leaves dates as text, and reads words such as the ticker ON as words."""


_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
_Loader.add_constructor(
    "tag:yaml.org,2002:bool",
    lambda _, node: {"true": True, "false": False}.get(node.value.lower(), node.value),
)


def read_config(path: Path) -> Settings:
    try:
        layer = _parse(path.read_bytes(), str(path))
    except OSError as error:
        raise ForecheckError(f"Cannot read the config file {path}: {error.strerror}.") from None
    if not isinstance(layer, dict | None):
        raise ForecheckError(f"{path} must hold settings, as lines of `key: value`.")
    return layer or {}


def file_layers(path: Path) -> list[Settings]:
    """A file that names a study's variants or series gives them all, so deleting a line works."""
    layer = read_config(path)
    emptied: Settings = {
        study: {key: {} for key in named}
        for study, section in layer.items()
        if study != "own" and isinstance(section, dict)
        if (named := section.keys() & {"variants", "series"})
    }
    return [emptied, layer]


def parse_setting(assignment: str) -> Settings:
    """`macro.block_length=8` as a layer of config."""
    path, text = assignment.split("=", 1)
    value = text if path in ("data", "results", "store") else _parse(text, f"--config {path}")
    first, *inner = path.split(".")
    for key in reversed(inner):
        value = {key: value}
    return {first: value}


def config_layers(files: Iterable[Path], assignments: Iterable[str]) -> list[Settings]:
    """config.yaml in the present folder, then each --configfile, then --config."""
    local = [path for path in [Path("config.yaml")] if path.is_file()]
    from_files = [layer for file in (*local, *files) for layer in file_layers(file)]
    return [*from_files, *map(parse_setting, assignments)]


def load_config(layers: Iterable[Settings]) -> Config:
    """Later layers win. Mappings merge, `null` removes an entry, and `{}` empties a mapping."""
    config = _validated(reduce(_merged, layers, cast(object, read_config(bundled("config.yaml")))))
    config["results"], config["store"] = _absolute(config["results"]), _absolute(config["store"])
    if config["data"] not in ("packaged", "online"):
        config["data"] = _absolute(config["data"])
    for entry in cast(list[dict[str, str]], [config["asymmetry"], *config["own"].values()]):
        for key in entry.keys() & {"forecasts", "file", "observed", "regressors"}:
            entry[key] = _absolute(entry[key])
    config["latest"] = config["vintage"] == "latest"
    config["vintage"] = resolve_vintage(config["data"], config["vintage"], config["store"])
    return config


def _parse(text: str | bytes, place: str) -> object:
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        raise ForecheckError(f"{place} is not valid YAML: {' '.join(str(error).split())}") from None


def _merged(base: object, layer: object) -> object:
    if not isinstance(layer, Mapping):
        return layer
    merged = dict(base) if isinstance(base, Mapping) else {}
    for key, value in layer.items():
        if value is None and str(key) in merged:
            del merged[str(key)]
        else:
            merged[str(key)] = {} if value == {} else _merged(merged.get(str(key)), value)
    return merged


def _absolute(path: str) -> str:
    return str(Path(path).expanduser().resolve())


def _validated(config: object) -> Config:
    from jsonschema import Draft202012Validator

    top = read_config(bundled("workflow/schemas/config.yaml"))
    properties = dict(cast(Settings, top["properties"]))
    for study in STUDIES:
        if (path := bundled(f"workflow/schemas/{study}.yaml")).exists():  # if it has settings
            properties[study] = {"$id": f"urn:{study}", **read_config(path)}
    schema = {**top, "properties": properties, "required": list(properties)}
    validator = Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER)
    for error in validator.iter_errors(config):
        place = [str(key) for key in error.absolute_path]
        if error.validator != "additionalProperties":
            raise ForecheckError(f"Config key {'.'.join(place) or '(top level)'}: {error.message}.")
        known = list(error.schema["properties"])
        unknown = next(key for key in error.instance if key not in known)
        close = get_close_matches(unknown, known, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
        raise ForecheckError(f"Unknown config key {'.'.join([*place, unknown])}. {hint}")
    return cast(Config, config)
