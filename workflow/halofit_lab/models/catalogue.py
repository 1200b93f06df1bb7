"""The models that users choose by name."""

from pathlib import Path

from halofit_lab.models.calibration import Calibration
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12

PUBLISHED = {
    "smith03": Calibration("smith03", SMITH03),
    # Flat CDM models with a constant w, at z <= 10. The neutrino terms were fitted up to a total mass of 0.6 eV.
    "takahashi12": Calibration(
        "takahashi12",
        TAKAHASHI12,
        n_eff=(-2.7, -1.5),
        curvature=(0.05, 0.44),
        omega_curvature=(0.0, 0.0),
        w0=(-1.2, -0.8),
        wa=(0.0, 0.0),
        f_nu=(0.0, 0.045),
    ),
}

# Our own, each as the fit wrote it, ranges included. These files never change: a new calibration gets a new name.
SHIPPED = {name: Path(__file__).with_name(f"{name}.json") for name in ("refit1", "refit2")}

MODEL_CHOICES = (
    "Choose refit1 (ours, for flat LCDM at z <= 2), refit2 (ours, which has a wider range, and takes w0, "
    "wa and neutrinos), takahashi12 (the 2012 revision, which is what CAMB and CLASS call halofit, and takes them "
    "too), smith03 (the 2003 paper, up to 30% lower on small scales), or the path of a coefficients.json"
)
