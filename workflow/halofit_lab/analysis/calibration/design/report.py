"""One self-contained page on the calibration of a design."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.calibration.catalogue import DESIGN_FIGURES
from halofit_lab.analysis.calibration.design.calibrate import MODELS, scored
from halofit_lab.analysis.calibration.scores import rms_by_model
from halofit_lab.models.correction import Correction
from halofit_lab.plotting.page import percent, render
from halofit_lab.plotting.style import redshift_text


def report_page(
    correction: Correction,
    fit: Mapping[str, Any],
    points: pd.DataFrame,
    cross_validation: pd.DataFrame,
    images: Mapping[str, Path],
    **notes: object,
) -> str:
    """`notes` are the software's `versions` and the `archive_note`."""
    epochs = scored(points).groupby(-points["a"])
    accuracy = pd.DataFrame({redshift_text(-a): rms_by_model(own, tuple(MODELS)) for a, own in epochs}).T
    weights = {
        term: [f"{value:.4f} ± {error:.4f}".replace("-", "−") for value, error in zip(values, errors, strict=True)]
        for (term, values), errors in zip(
            correction.weights.items(), fit["uncertainty"]["weights"].values(), strict=True
        )
    }
    best_forms = cross_validation.sort_values(["chosen", "rms"], ascending=[False, True]).drop_duplicates("terms")
    return render(
        files("halofit_lab.analysis.calibration.design") / "report.html.j2",
        fit=fit,
        cosmologies=points["cosmology"].nunique(),
        accuracy=accuracy.map(percent).rename(columns=MODELS).reset_index(names="z"),
        ranges=pd.DataFrame(fit["calibrated"], index=["lowest", "highest"]).reset_index(names=""),
        images=images,
        captions=DESIGN_FIGURES,
        cross_validation=best_forms.assign(rms=best_forms["rms"].map("{:.2%}".format)).sort_values("terms"),
        width=correction.width,
        axes=pd.DataFrame(correction.axes).T.reset_index(names="axis"),
        weights=pd.DataFrame(weights, index=[f"{c:g}" for c in correction.centres]).T.reset_index(names="term"),
        **notes,
    )
