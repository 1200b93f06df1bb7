"""One self-contained page that compares a calibration with the 2003 and 2012 versions."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.calibration.catalogue import CALIBRATION_FIGURES
from halofit_lab.analysis.calibration.scores import MODELS
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12, Coefficients
from halofit_lab.plotting.page import percent, render


def report_page(
    refit1: Coefficients,
    coefficients: Coefficients,
    fit: Mapping[str, Any],
    points: pd.DataFrame,
    cross_validation: pd.DataFrame,
    images: Mapping[str, Path],
    versions: Mapping[str, str],
    archive_note: str,
) -> str:
    cosmologies = points.groupby("cosmology", sort=False)[["omega_m_today", "sigma_8_today", "used"]].first()
    rms = pd.DataFrame(fit["rms_by_cosmology"]).T.map(percent).rename(columns=MODELS)
    sets = dict(zip(MODELS.values(), (coefficients, TAKAHASHI12, SMITH03), strict=True))
    values = [
        {"name": name, "uncertainty": error} | {label: getattr(model, name) for label, model in sets.items()}
        for name, error in sorted(fit["uncertainty"]["coefficients"].items())
    ]
    return render(
        files("halofit_lab.analysis.calibration") / "report.html.j2",
        fit=fit,
        from_refit1=abs(points["delta2_fitted"] / model_delta2(points, refit1) - 1).max(),
        cross_validated=cross_validation.loc[cross_validation["chosen"], "rms"].item(),
        accuracy=cosmologies.rename(columns={"used": "fitted"}).join(rms).reset_index(names="first run"),
        ranges=pd.DataFrame(fit["calibrated"], index=["lowest", "highest"]).reset_index(names=""),
        images=images,
        captions=CALIBRATION_FIGURES,
        cross_validation=cross_validation.assign(rms=cross_validation["rms"].map("{:.2%}".format)),
        coefficients=pd.DataFrame(values),
        versions=versions,
        archive_note=archive_note,
    )
