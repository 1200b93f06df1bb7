"""The settings of one invocation: defaults, preset and the user's files, merged and checked."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import InputError
from halofit_lab.pipeline.config.design import design_runs
from halofit_lab.pipeline.config.file import read_config_file
from halofit_lab.pipeline.config.schema import Keys, first_violation, load_schema, suggestion, typed
from halofit_lab.pipeline.locations import ROOT, archive_folder, portable, presets

Config = dict[str, Any]

_SPECTRUM_KINDS = {"n", "gamma", "table"}
_ADDED_TO_LIBRARY = {"paper": ["eds_n-2_rough_glass"]}  # Runs of a preset that `library` selects like the 24.


class _Layer(NamedTuple):
    origin: str
    values: Config
    folder: Path  # Where its relative paths start.


def load_config(files: Sequence[Path], overrides: Mapping[str, Any], workdir: Path) -> Config:
    """Later layers win: the library, config.yaml, the preset, `files`, `overrides`.

    In the result, `runs` has only the runs to make, with their defaults filled in, and `library` names those
    of them that are the paper's.
    """
    users = [*(_read(path, workdir) for path in files), _typed("the command line", overrides, workdir, workdir)]
    library, defaults = (_read(ROOT / "config" / name, workdir) for name in ("library.yaml", "config.yaml"))
    preset, preset_layers = _preset(_origin([defaults, *users], ("preset",)), workdir)
    layers = [library, defaults, *preset_layers, *users]

    config: Config = {}
    for layer in layers:
        config = _merged(config, layer.values)
    config["preset"] = preset
    if violation := first_violation(config):
        keys, message = violation
        raise InputError(f"{_origin(layers, keys).origin}: {message}")

    added = _ADDED_TO_LIBRARY.get(preset, [])
    known = [*library.values["runs"], *added]
    chosen = known if config["library"] == "all" else config["library"]
    if config["library"] == "all" and config["from_archive"]:  # Archives of earlier releases lack the added runs.
        chosen = [name for name in known if name not in added or (archive_folder(preset, workdir) / name).is_dir()]
    for name in chosen:
        if name not in known:
            origin = _origin(layers, ("library",)).origin
            raise InputError(f"{origin}: the library has no run {name!r}. {suggestion(name, known)}")
    config["library"] = [name for name in known if name in chosen]
    runs = {name: run for name, run in config["runs"].items() if name in chosen or name not in known}
    for key in ("design", "survey"):
        if key in config or config["analysis"] == key:
            _require_only_drawn_runs(key, config, runs)
    if "design" in config:
        runs = design_runs(config["design"], config["particles_per_side"])
    config["runs"] = {name: _completed(name, run) for name, run in runs.items()}
    return config


def run_defaults() -> Config:
    """What a run's optional keys are when left out: their `default` in the schema, or else in `Cosmology`."""
    keys = load_schema("run.schema.yaml")["properties"]
    stated = {key: entry["default"] for key, entry in keys.items() if "default" in entry}
    return {key: value for key, value in Cosmology.defaults().items() if key in keys} | stated


@cache
def default_settings() -> Config:
    """config.yaml, before any preset."""
    return _read(ROOT / "config" / "config.yaml", Path()).values


def _preset(chooser: _Layer, workdir: Path) -> tuple[str, list[_Layer]]:
    """The name and the layers of the preset that `chooser` asks for. A user's own is `laptop` without the library."""
    choice, shipped = str(chooser.values["preset"]).strip(), ROOT / "config" / "presets"
    if not choice.lower().endswith((".yaml", ".yml")):
        if (name := choice.lower()) not in presets():
            raise InputError(f"{chooser.origin}: there is no preset {name!r}. {suggestion(name, presets())}")
        return name, [_read(shipped / f"{name}.yaml", workdir)]
    path = workdir / _resolved(choice, chooser.folder, workdir)
    if path.stem.lower() in (*presets(), "archive") or not re.fullmatch(r"[A-Za-z0-9][\w.-]*", path.stem, re.ASCII):
        raise InputError(
            f"{chooser.origin}: a preset of your own cannot be called {path.stem!r}, because that names its folders. "
            f"Rename the file with letters, digits and `_ . -`, avoiding archive, {', '.join(presets())}."
        )
    if "preset" in (own := _read(path, workdir)).values:
        raise InputError(f"{own.origin} is a preset, so it cannot choose another. Remove its key `preset`.")
    return path.stem, [_read(shipped / "laptop.yaml", workdir), own._replace(values={"library": []} | own.values)]


def _require_only_drawn_runs(key: str, config: Config, runs: Config) -> None:
    if key not in config or config["analysis"] != key:
        raise InputError(f"the key `{key}` and `analysis: {key}` need each other. Choose the preset `{key}`.")
    if runs:
        raise InputError(f"a {key} draws its own runs, and cannot take {next(iter(runs))}. Empty `library` and `runs`.")


def _read(path: Path, workdir: Path) -> _Layer:
    return _typed(portable(path, Path()), read_config_file(path), path.parent, workdir)


def _typed(origin: str, values: Mapping[str, Any], folder: Path, workdir: Path) -> _Layer:
    try:
        return _Layer(origin, typed(values, load_schema(), lambda path: _resolved(path, folder, workdir)), folder)
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _resolved(path: str, folder: Path, workdir: Path) -> str:
    try:
        return portable(folder / Path(path).expanduser(), workdir)
    except (RuntimeError, ValueError, OSError):
        raise InputError(f"{path[:200]!r} is not a usable path. Correct it.") from None


def _merged(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    if (_SPECTRUM_KINDS & old.keys()) and (_SPECTRUM_KINDS & new.keys()) - old.keys():
        return new  # Another kind of spectrum has no use for the old one's parameters.
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}


def _origin(layers: Sequence[_Layer], keys: Keys) -> _Layer:
    """The last layer that sets the value at `keys`."""

    def depth(layer: _Layer) -> int:
        value: Any = layer.values
        for level, key in enumerate(keys):
            if not isinstance(value, dict) or key not in value:
                return level
            value = value[key]
        return len(keys)

    return max(reversed(layers), key=depth)


def _completed(name: str, run: Config) -> Config:
    flat = round(1 - run["omega_m"], 12)
    return {"label": name, "omega_lambda": flat} | run_defaults() | run | {"outputs": sorted(run["outputs"])}
