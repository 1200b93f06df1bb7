"""What goes into a run's measurements. Rules take their parameters from here, and the archive records them.

Every key of a run counts, unless it is listed below as one that does not. A recipe leaves out what has its default,
so that adding a key changes no recipe, and a record that lacks a key means its default.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.pipeline.config.loading import Config, default_settings, run_defaults
from halofit_lab.pipeline.digests import file_digest
from halofit_lab.pipeline.fingerprints import fingerprint

# Raise this when a change moves the measurements, so that `verify --preset smoke` fails, and refresh that archive.
NUMERICS_VERSION = 1
SOLVER_STEPS = {"treepm": "simulate", "gadget4": "simulate_gadget4"}
# A run's `half_resolution` does move particles, but `side` shows it. Its `accuracy` joins that of the solver.
_MOVE_NO_PARTICLE = ("label", "family", "use", "published", "overlay", "correlation", "half_resolution", "accuracy")
_PATHS_AND_LOOKS = ("measured", "snapshots", "linear", "label", "overlay")  # Of a source.
_ALWAYS_STATED = ("h", "load", "softening")  # Readers of run.json and record.json rely on these.


def particle_side(config: Config, name: str) -> int:
    """Only a design gives a run a `side` of its own."""
    run = config["runs"][name]
    return run.get("side", config["particles_per_side"] // (2 if run["half_resolution"] else 1))


def accuracy(config: Config, name: str) -> str:
    return str(config["runs"][name].get("accuracy", config["accuracy"]))


def run_description(config: Config, name: str) -> dict[str, Any]:
    shared = _without_defaults(config["initial"])
    return {"name": name, "side": particle_side(config, name)} | shared | config["runs"][name]


def physical_description(config: Config, name: str, workdir: Path = Path()) -> dict[str, Any]:
    """Only what moves particles. A table is known by its content, so that moving it changes nothing."""
    run = run_description(config, name)
    description = _without_defaults({key: value for key, value in run.items() if key not in _MOVE_NO_PARTICLE})
    if "table" in run["spectrum"]:
        description["spectrum"] = run["spectrum"] | {"table": file_digest(workdir / run["spectrum"]["table"])}
    return description


def particle_settings(config: Config, name: str, workdir: Path = Path()) -> dict[str, Any]:
    settings = physical_description(config, name, workdir) | {"engine": config["engine"]}
    settings |= {"accuracy": accuracy(config, name)} | _without_defaults(config["power"])
    return settings | ({"glass_seed": config["glass_seed"]} if settings["load"] != "grid" else {})


def recipe(config: Config, name: str) -> dict[str, Any]:
    """What record.json says of a run. Only `settings` and `numerics` decide whether an archived run is the same."""
    steps = {"initial_conditions": "initial_conditions", "solver": SOLVER_STEPS[config["engine"]], "measure": "measure"}
    steps |= {"glass": "glass"} if config["runs"][name]["load"] != "grid" else {}
    fingerprints = {role: fingerprint(f"halofit_lab.steps.{step}") for role, step in steps.items()}
    return {"settings": particle_settings(config, name), "numerics": NUMERICS_VERSION, "fingerprints": fingerprints}


def fit_recipe(config: Config) -> dict[str, Any]:
    """What the archive's reference says of the fit: the settings beside its runs, and the content of its sources."""
    settings = {f"{part}.{key}": value for part in ("correction", "cuts", "fit") for key, value in config[part].items()}
    settings |= {f"runs.{name}.use": run["use"] for name, run in config["runs"].items() if run["use"] != "fit"}
    files = {}
    for name, source in fitted_sources(config).items():
        stated = {key: value for key, value in source.items() if key not in _PATHS_AND_LOOKS}
        stated |= {f"linear.{key}": value for key, value in source.get("linear", {}).items() if key != "table"}
        settings |= {f"sources.{name}.{key}": value for key, value in stated.items()}
        for file in table_files(source) + snapshot_files(source):
            files[f"{file.name} of the source {name}"] = file_digest(file)
    return {"settings": settings, "files": files}


def fitted_sources(config: Config) -> dict[str, Any]:
    return {name: source for name, source in config["sources"].items() if source.get("use") != "compare"}


def table_files(source: Mapping[str, Any]) -> list[Path]:
    return [Path(path) for path in (source.get("measured"), source.get("linear", {}).get("table")) if path]


def snapshot_files(source: Mapping[str, Any]) -> list[Path]:
    """Every part of each of its snapshots."""
    if "snapshots" not in source:
        return []
    from halofit_lab.io.snapshots.snapshot_file import open_snapshot

    options = {key: source.get(key) for key in ("box", "length_unit", "h", "types")}
    return [file for path in source["snapshots"] for file in open_snapshot(Path(path), **options).files]


def users_files(config: Config) -> list[Path]:
    tables = {Path(run["spectrum"]["table"]) for run in config["runs"].values() if "table" in run["spectrum"]}
    sources = config["sources"].values()
    return [*sorted(tables), *(file for source in sources for file in table_files(source) + snapshot_files(source))]


def with_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A recipe with every key spelt out, as two must be before they are compared."""
    return _defaults() | dict(settings)


def _defaults() -> dict[str, Any]:
    shared = default_settings()
    return Cosmology.defaults() | run_defaults() | shared["initial"] | shared["power"]


def _without_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    implied = {key: value for key, value in _defaults().items() if key not in _ALWAYS_STATED}
    return {key: value for key, value in settings.items() if key not in implied or value != implied[key]}
