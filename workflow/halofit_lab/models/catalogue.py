"""The models that users choose by name."""

from pathlib import Path

from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12
from halofit_lab.models.halofit_model import HalofitModel
from halofit_lab.models.model import Caveats
from halofit_lab.models.ranges import Ranges

_UNTESTED = "It continues smoothly there, but no run tests it. An error_shift of -1 and of 1 estimate its error."

# How wrong each model may be outside its ranges. docs/models.md says what these figures were measured against.
CAVEATS = {
    "smith03": Caveats("Expect it to be 10 to 20% too low, and in places by a factor of 2 or more."),
    "takahashi12": Caveats(
        "Expect errors of about 5% nearby, but at a high Omega_m and sigma_8 it is up to 5.5 times too high, and in "
        "places as much too low."
    ),
    "refit1": Caveats(
        "Expect errors of about 4% nearby, and a factor of 9 or more far outside.",
        z="Expect errors of up to 20% at z = 3, and of 30% or more at z = 6.",
        k="For Planck it is up to 20% from HMcode-2020 by k = 30 h/Mpc, and 75% by k = 100.",
    ),
    "refit2": Caveats(
        "Expect errors of about 3% nearby, but further out it becomes takahashi12, which at a high Omega_m and sigma_8 "
        "is up to 5.5 times too high, and in places as much too low. refit3 has a far wider range.",
        z="There it becomes takahashi12, which up to z = 10 is about 10% from HMcode-2020, and at worst 50%.",
        k="There it becomes takahashi12, which for Planck is up to 10% from HMcode-2020 by k = 100 h/Mpc.",
    ),
    "refit3": Caveats(_UNTESTED, z=_UNTESTED, k=_UNTESTED),
}

PUBLISHED = {
    "smith03": HalofitModel(name="smith03", coefficients=SMITH03, caveats=CAVEATS["smith03"]),
    "takahashi12": HalofitModel(
        name="takahashi12",
        coefficients=TAKAHASHI12,
        # Flat CDM models with a constant w, at z <= 10. The neutrino terms were fitted up to a total mass of 0.6 eV.
        ranges=Ranges(
            n_eff=(-2.7, -1.5),
            curvature=(0.05, 0.44),
            omega_curvature=(0.0, 0.0),
            w0=(-1.2, -0.8),
            wa=(0.0, 0.0),
            f_nu=(0.0, 0.045),
        ),
        caveats=CAVEATS["takahashi12"],
    ),
}

# Our own, each as the fit wrote it, ranges included. These files never change: a new calibration gets a new name.
SHIPPED = {name: Path(__file__).with_name(f"{name}.json") for name in ("refit1", "refit2", "refit3")}

MODEL_CHOICES = (
    "Choose refit3 (ours, for a survey's whole prior at z <= 6, with curvature, w0, wa and neutrinos), or else refit2 "
    "(ours, for flat universes with Omega_m from 0.2 to 0.45 at z <= 3), refit1 (ours, for flat LCDM at z <= 2), "
    "takahashi12 (the 2012 revision, which is what CAMB and CLASS call halofit), smith03 (the 2003 paper, up to 30% "
    "lower on small scales), or the path of a coefficients.json"
)
