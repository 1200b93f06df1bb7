"""What a GADGET-4 executable was compiled with, and whether that will do."""

import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from halofit_lab.errors import InputError

REQUIRED = ("PERIODIC", "SELFGRAVITY", "PMGRID", "OUTPUT_NON_SYNCHRONIZED_ALLOWED")
# These change the physics, the geometry or the file format, or need parameters that we do not write.
REFUSED = (
    *("NGENIC", "SECOND_ORDER_LPT_ICS", "SUBFIND", "LIGHTCONE", "COOLING", "STARFORMATION", "EXTERNALGRAVITY"),
    *("PLACEHIGHRESREGION", "GRAVITY_TALLBOX", "LONG_X_BITS", "LONG_Y_BITS", "LONG_Z_BITS", "ONEDIMS", "TWODIMS"),
    *("ADAPTIVE_HYDRO_SOFTENING", "TIMEDEP_ART_VISC", "REDUCE_FLUSH", "GADGET2_HEADER"),
    "OUTPUT_COORDINATES_AS_INTEGERS",
)
_SETTINGS = re.compile(r"compiled with the following settings:\n(.*?)\n\n", re.DOTALL)
_PATIENCE_SECONDS = 60


def compile_options(
    binary: Path, launcher: Sequence[str], environment: Mapping[str, str] | None = None
) -> dict[str, str]:
    """GADGET-4 prints them, and ends, when it is started without a parameter file."""
    try:
        answer = subprocess.run(
            [*launcher, "1", str(binary.absolute())],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{binary} could not be started ({error}). Check it, and gadget4.launcher.") from None
    if not (found := _SETTINGS.search(answer.stdout)):
        said = " ".join(re.sub(r"-{5,}", " ", answer.stderr or answer.stdout).split())[:200] or "nothing"
        raise InputError(f"{binary} did not answer as GADGET-4 does. Check it, and gadget4.launcher. It said: {said}")
    return {name: value for name, _, value in (word.partition("=") for word in found[1].split())}


def require_support(binary: Path, options: dict[str, str]) -> None:
    changes = []
    if missing := [name for name in REQUIRED if name not in options]:
        changes.append(f"with {', '.join(missing)}")
    if unwanted := [name for name in REFUSED if name in options]:
        changes.append(f"without {', '.join(unwanted)}")
    if changes:
        raise InputError(f"{binary} cannot run these simulations. Compile it {' and '.join(changes)}.")
