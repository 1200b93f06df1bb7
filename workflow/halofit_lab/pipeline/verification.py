"""How far fresh results lie from archived ones, stage by stage."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from halofit_lab.analysis.scores import model_delta2
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame
from halofit_lab.pipeline.archive import GLASS_POWER, REFERENCE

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


def compare(pair: Pair, analysis: str = "paper") -> Iterator[Outcome]:
    for check in CHECKS:
        if analysis != "paper" and check.stage in ("corrected power", "claims"):
            continue
        found = {place: np.inf if np.isnan(size) else size for place, size in check.differences(pair).items()}
        where = max(found, key=found.__getitem__, default="")
        yield Outcome(check, float(found.get(where, 0)), where)


def corrected_reference(corrected: Sequence[Path]) -> pd.DataFrame:
    """The resolved rows, each known by its run and its position in that run's file."""
    frames = [read_frame(path).reset_index(names="row") for path in corrected]
    return pd.concat([frame.loc[frame["resolved"], ["run", "row", "delta2"]] for frame in frames])


def verdict_reference(claims: Path) -> pd.DataFrame:
    return read_frame(claims)[["id", "verdict"]]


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
        found[name] = np.max(
            [
                _rms(fresh[i] - archived[i]) / _rms(archived[i]) if i in fresh and i in archived else np.inf
                for i in outputs
            ]
        )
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
    files |= {"glass": GLASS_POWER} if (pair.results / "measured" / GLASS_POWER).is_file() else {}
    return {name: _rms(_power_changes(pair, file)["change"].to_numpy()) for name, file in files.items()}


def _corrected_rows(pair: Pair) -> pd.DataFrame:
    archived = read_frame(pair.archive / REFERENCE / "corrected.csv")
    fresh = corrected_reference([pair.results / "corrected" / f"{name}.csv" for name in pair.names])
    return fresh.merge(archived, on=["run", "row"], how="outer", suffixes=("", "_archived"), indicator=True)


def _corrected_scatter(pair: Pair) -> Differences:
    both = _corrected_rows(pair).query("_merge == 'both'")
    return {name: _rms((rows["delta2"] / rows["delta2_archived"] - 1).to_numpy()) for name, rows in both.groupby("run")}


def _resolved_changes(pair: Pair) -> Differences:
    rows = _corrected_rows(pair)
    return {"": float((rows["_merge"] != "both").mean())} if len(rows) else {}


def _fitted_spectra(pair: Pair) -> Differences:
    """The coefficients are degenerate, so they are compared through their spectra."""
    points = read_frame(pair.results / "fit" / "points.csv").query("used")
    fresh, archived = (model_delta2(points, read_coefficients(path)[0]) for path in _coefficient_files(pair))
    return pd.Series(np.abs(fresh / archived - 1)).groupby(points["run"].to_numpy()).max().to_dict()


def _fit_rms(pair: Pair) -> Differences:
    fresh, archived = (read_coefficients(path)[1]["rms"] for path in _coefficient_files(pair))
    return {
        model: abs(fresh[model] / value - 1) if fresh[model] and value else np.inf
        for model, value in archived.items()
        if fresh[model] != value
    }


def _coefficient_files(pair: Pair) -> tuple[Path, Path]:
    return pair.results / "fit" / "coefficients.json", pair.archive / REFERENCE / "coefficients.json"


def _changed_verdicts(pair: Pair) -> Differences:
    fresh, archived = (
        dict(zip(frame["id"], frame["verdict"], strict=True))
        for frame in (
            verdict_reference(pair.results / "claims.csv"),
            read_frame(pair.archive / REFERENCE / "verdicts.csv"),
        )
    )
    changed = [claim for claim in fresh | archived if fresh.get(claim) != archived.get(claim)]
    return {" ".join(changed): len(changed)}


# benchmarks/tolerances.py measures the differences between processors that these allow for.
CHECKS = (
    Check("initial conditions", "largest modes", 1e-3, lambda pair: _mode_differences(pair, initial=True)),
    Check("simulation", "largest modes", 2e-3, lambda pair: _mode_differences(pair, initial=False)),
    Check("raw power", "mean change in a bin", 3e-3, _power_bias),
    Check("raw power", "rms change in a run", 3e-2, _power_scatter),
    Check("corrected power", "rms change in a run", 1e-2, _corrected_scatter),
    Check("corrected power", "share of rows newly (un)resolved", 1e-2, _resolved_changes),
    Check("fit", "fitted spectra", 2e-2, _fitted_spectra),
    Check("fit", "rms errors", 3e-2, _fit_rms),
    Check("claims", "changed verdicts", 1, _changed_verdicts),
)
