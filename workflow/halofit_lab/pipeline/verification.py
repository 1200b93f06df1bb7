"""How far fresh results lie from archived ones, stage by stage."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.catalogue import VERDICT_COLUMNS
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.io.coefficients import read_formula
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.io.ladders import read_ladder
from halofit_lab.pipeline import ladders
from halofit_lab.pipeline.archive import GLASS_POWERS, RECORD, REFERENCE, reference_settings, require_intact
from halofit_lab.pipeline.config.loading import Config
from halofit_lab.pipeline.config.survey import survey_ladders
from halofit_lab.pipeline.recipes import fitted_sources

_MEASURED_STAGES = ("initial conditions", "simulation", "raw power")
_PAPER_STAGES = (*_MEASURED_STAGES, "corrected power", "fit", "claims")
_REFERENCES = {"corrected power": "corrected.csv", "claims": "verdicts.csv"}

Differences = Mapping[str, float]  # By the place where each was found.


class Pair(NamedTuple):
    results: Path
    archive: Path
    names: Sequence[str]

    def measured(self, file: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        return read_frame(self.results / "measured" / file), read_frame(self.archive / file)


class Check(NamedTuple):
    stage: str
    quantity: str
    tolerance: float
    differences: Callable[[Pair], Differences]


class Outcome(NamedTuple):
    check: Check
    largest: float
    where: str

    @property
    def passed(self) -> bool:
        return self.largest <= self.check.tolerance


def possible_stages(config: Config) -> list[str]:
    if config["analysis"] == "paper":
        return [stage for stage in _PAPER_STAGES if stage != "claims" or config["library"]]
    return [*_measured_stages(config), *["fit"] * (config["analysis"] != "self_similar")]


def _measured_stages(config: Config) -> list[str]:
    """A ladder keeps only its spectra."""
    return ["ladders"] if config["analysis"] == "survey" else list(_MEASURED_STAGES)


def comparable_stages(archive: Path, config: Config, names: Collection[str]) -> list[str]:
    """The stages at which the runs `names` of a config must agree with the archive.

    A run's measurements depend on no other run. The fit and the verdicts depend on all runs and sources, so they count
    only if the archive's reference was fitted to just these.
    """
    stages = possible_stages(config)
    if not (archive / REFERENCE).is_dir() or set(names) & set(reference_settings(archive)["replaced_runs"]):
        return _measured_stages(config)
    require_intact(archive, [], [f"{REFERENCE}/coefficients.json"])
    record, runs = read_formula(archive / REFERENCE / "coefficients.json")[1], config["runs"] or survey_ladders(config)
    if config["analysis"] == "paper":
        fitted = set(record.get("points", ()))
        if not set(names) <= fitted:
            return list(_MEASURED_STAGES)
        same_points = fitted - (config["sources"].keys() - fitted_sources(config)) == {*runs, *fitted_sources(config)}
    elif config["analysis"] == "design":  # Its record has only their number, but a design grows by adding to its end.
        same_points = record["source"]["runs"] == len(runs)
    elif config["analysis"] == "survey":
        same_points = record["source"]["ladders"] == len(runs)
    else:
        to_fit = {name for name, run in runs.items() if run["use"] == "fit" and "n" not in run["spectrum"]}
        same_points = set(record["source"]["runs"]) == to_fit
    if not same_points or len(names) < len(runs):
        stages = [stage for stage in stages if stage not in ("fit", "claims")]
    require_intact(archive, [], [f"{REFERENCE}/{file}" for stage, file in _REFERENCES.items() if stage in stages])
    return stages


def files_compared(names: Sequence[str], stages: Collection[str]) -> list[str]:
    """What `compare` reads from the results folder, but for the glass."""
    files = {
        "simulation": [f"measured/{name}/modes.csv" for name in names],
        "raw power": [f"measured/{name}/{file}" for name in names for file in ("power.csv", RECORD)],
        "ladders": [f"measured/{file}" for file in ladders.files_of(names)],
        "corrected power": [f"corrected/{name}.csv" for name in names],
        "fit": ["fit/points.csv", "fit/coefficients.json"],
        "claims": ["claims.csv"],
    }
    return [file for stage in stages for file in files.get(stage, [])]


def compare(pair: Pair, stages: Collection[str] = _PAPER_STAGES) -> Iterator[Outcome]:
    for check in (check for check in CHECKS if check.stage in stages):
        found = {place: np.inf if np.isnan(size) else size for place, size in check.differences(pair).items()}
        where = max(found, key=found.__getitem__, default="")
        yield Outcome(check, float(found.get(where, 0)), where)


def corrected_reference(corrected: Sequence[Path]) -> pd.DataFrame:
    """The resolved rows, each known by its run and its position in that run's file."""
    frames = [read_frame(path).reset_index(names="row") for path in corrected]
    return pd.concat([frame.loc[frame["resolved"], ["run", "row", "delta2"]] for frame in frames])


def verdict_reference(claims: Path) -> pd.DataFrame:
    return read_frame(claims)[["id", *VERDICT_COLUMNS]]


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def _mode_differences(pair: Pair, *, initial: bool) -> Differences:
    """The rms change of each state's modes, over their rms."""
    found = {}
    for name in pair.names:
        fresh, archived = (
            {output: (rows["real"] + 1j * rows["imaginary"]).to_numpy() for output, rows in frame.groupby("output")}
            for frame in pair.measured(f"{name}/modes.csv")
        )
        outputs = [-1] if initial else sorted({*fresh, *archived} - {-1})
        comparable = all(len(fresh.get(i, ())) == len(archived.get(i, ())) > 0 for i in outputs)
        changes = [_rms(fresh[i] - archived[i]) / _rms(archived[i]) for i in outputs] if comparable else [np.inf]
        found[name] = np.max(changes)
    return found


def _power_changes(pair: Pair, file: str) -> pd.DataFrame:
    """ln(fresh / archived) of each row, with its k in units of the first bin's edge. Other bins count as infinite."""
    fresh, archived = pair.measured(file)
    keys = [column for column in ("a", "k", "modes") if column in archived]
    same_bins = fresh.shape == archived.shape and np.allclose(fresh[keys], archived[keys], rtol=1e-5, atol=0)
    change = np.log(fresh["p_raw"] / archived["p_raw"]) if same_bins else np.inf
    return pd.DataFrame({"bin": (archived["k_lo"] / archived["k_lo"].iloc[0]).round(2), "change": change})


def _power_bias(pair: Pair) -> Differences:
    """Chaos scatters the spectra both ways, so their mean change in a bin shows a much smaller bias."""
    rows = pd.concat([_power_changes(pair, f"{name}/power.csv") for name in pair.names])
    means = rows.groupby("bin")["change"].agg(lambda change: np.mean(change.to_numpy()))
    return {f"k = {k:g} k_box": abs(mean) for k, mean in means.items()}


def _power_scatter(pair: Pair) -> Differences:
    files = {name: f"{name}/power.csv" for name in pair.names}
    loads = {read_json(pair.results / "measured" / name / RECORD)["settings"]["load"] for name in pair.names}
    files |= {load: file for load, file in GLASS_POWERS.items() if load in loads}
    return {name: _rms(_power_changes(pair, file)["change"].to_numpy()) for name, file in files.items()}


def _ladder_changes(pair: Pair, size_of: Callable[[np.ndarray], float]) -> Differences:
    """The size of ln(fresh / archived) over all the raw power of each ladder. Other runs or bins count as infinite."""
    found = dict.fromkeys(pair.names, np.inf)
    for name, file in zip(pair.names, ladders.files_of(pair.names), strict=True):
        folders = pair.results / "measured", pair.archive
        fresh, archived = (pd.concat(read_ladder(folder / file).powers) for folder in folders)
        if fresh.shape == archived.shape and np.allclose(fresh[["a", "k"]], archived[["a", "k"]], rtol=1e-4, atol=0):
            found[name] = size_of(np.log(fresh["p_raw"].to_numpy() / archived["p_raw"].to_numpy()))
    return found


def _corrected_rows(pair: Pair) -> pd.DataFrame:
    archived = read_frame(pair.archive / REFERENCE / "corrected.csv")
    archived = archived[archived["run"].isin(pair.names)]
    fresh = corrected_reference([pair.results / "corrected" / f"{name}.csv" for name in pair.names])
    return fresh.merge(archived, on=["run", "row"], how="outer", suffixes=("", "_archived"), indicator=True)


def _corrected_scatter(pair: Pair) -> Differences:
    both = _corrected_rows(pair).query("_merge == 'both'")
    return {name: _rms((rows["delta2"] / rows["delta2_archived"] - 1).to_numpy()) for name, rows in both.groupby("run")}


def _resolved_changes(pair: Pair) -> Differences:
    """A share of at least 100 rows, so that one row on the threshold cannot fail a single run."""
    rows = _corrected_rows(pair)
    return {"": (rows["_merge"] != "both").sum() / max(len(rows), 100)}


def _fitted_spectra(pair: Pair) -> Differences:
    """The coefficients are degenerate, so they are compared through their spectra."""
    points = read_frame(pair.results / "fit" / "points.csv").query("used")
    fresh, archived = (model_delta2(points, read_formula(path)[0]) for path in _coefficient_files(pair))
    return pd.Series(np.abs(fresh / archived - 1)).groupby(points["run"].to_numpy()).max().to_dict()


def _fit_rms(pair: Pair) -> Differences:
    fresh, archived = (read_formula(path)[1]["rms"] for path in _coefficient_files(pair))
    return {
        model: abs(fresh[model] / value - 1) if fresh[model] and value else np.inf
        for model, value in archived.items()
        if fresh[model] != value
    }


def _coefficient_files(pair: Pair) -> tuple[Path, Path]:
    return pair.results / "fit" / "coefficients.json", pair.archive / REFERENCE / "coefficients.json"


def changed_verdicts(pair: Pair) -> dict[str, tuple[str, str]]:
    """The fresh and the archived verdicts of each claim on which they differ. Older archives have one of the two."""
    frames = verdict_reference(pair.results / "claims.csv"), read_frame(pair.archive / REFERENCE / "verdicts.csv")
    columns = [column for column in VERDICT_COLUMNS if column in frames[1]]
    fresh, archived = (frame.set_index("id")[columns].agg(_verdicts_in_words, axis=1).to_dict() for frame in frames)
    both = {claim: (fresh.get(claim, "absent"), archived.get(claim, "absent")) for claim in fresh | archived}
    return {claim: verdicts for claim, verdicts in both.items() if verdicts[0] != verdicts[1]}


def _verdicts_in_words(verdicts: pd.Series) -> str:
    if verdicts.nunique() == 1:
        return str(verdicts.iloc[0])
    return " and ".join(f"{verdict} {VERDICT_COLUMNS[column]}" for column, verdict in verdicts.items())


def _verdict_changes(pair: Pair) -> Differences:
    changed = changed_verdicts(pair)
    return {" ".join(changed): len(changed)}


# benchmarks/tolerances.py measures the differences between processors that these allow for.
CHECKS = (
    Check("initial conditions", "largest modes", 1e-3, lambda pair: _mode_differences(pair, initial=True)),
    Check("simulation", "largest modes", 2e-3, lambda pair: _mode_differences(pair, initial=False)),
    Check("raw power", "mean change in a bin", 3e-3, _power_bias),
    Check("raw power", "rms change in a run", 3e-2, _power_scatter),
    Check("ladders", "mean change in a ladder", 3e-3, lambda pair: _ladder_changes(pair, lambda x: abs(x.mean()))),
    Check("ladders", "rms change in a ladder", 3e-2, lambda pair: _ladder_changes(pair, _rms)),
    Check("corrected power", "rms change in a run", 1e-2, _corrected_scatter),
    Check("corrected power", "share of rows newly (un)resolved", 1e-2, _resolved_changes),
    Check("fit", "fitted spectra", 2e-2, _fitted_spectra),
    Check("fit", "rms errors", 3e-2, _fit_rms),
    Check("claims", "changed verdicts", 1, _verdict_changes),
)
