"""Saves one spectrum in random mixtures of units, layouts and header wordings."""

import bz2
import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd

K, P = np.loadtxt(Path(__file__).parents[1] / "data" / "spectra" / "linear" / "control.txt", unpack=True)
H = 0.7

# By whether the units have h.
UNIT_SENTENCES = {
    True: [
        "k in h/Mpc, P in (Mpc/h)^3",
        "Wavenumbers are in units of h Mpc^-1",
        "units: h/Mpc",
        "k in h.Mpc^-1",
        "k in h/cMpc",
        r"k [$h\,\mathrm{Mpc}^{-1}$] against P, for a box of 500 Mpc",
        "P(k) in h⁻³ Mpc³",
        "k in h per Mpc up to kmax = 100",
    ],
    False: [
        "k in 1/Mpc, P in Mpc^3",
        "k is given in inverse megaparsecs",
        "k_unit=1/Mpc",
        "for k=7e-05 to 70 Mpc**-1, in a box of 500 Mpc/h",
        "wavenumber (Mpc⁻¹) and power",
        "box = 500 Mpc/h; k in Mpc^(-1)",
    ],
}
UNIT_NAMES = {
    True: [("k [h/Mpc]", "P [(Mpc/h)^3]"), ("k_h_Mpc", "Pk"), ("k/h", "P"), ("k_hMpc", "P_Mpc3_h3")],
    False: [("k [1/Mpc]", "P [Mpc^3]"), ("k_Mpc", "Pk"), ("k_invMpc", "P_Mpc3"), ("k (Mpc^-1)", "P(k)")],
}
UNCLEAR_UNITS = ["no little h here", "lengths in Mpc", "box of 500 Mpc", "P in Mpc^3", "all per Mpc"]
CLEAR_REDSHIFTS = [
    "z = 0",
    "CAMB linear, z = 0",
    "linear power from CLASS at z = 0",
    "Redshift: 0.0",
    "Linear power spectrum at z=0",
    "power today, for initial conditions at z=49",
]
UNCLEAR_REDSHIFTS = ["ICs start at z = 49", "z_init = 99", "scaled from z = 2", "reionisation at redshift 7.7"]
HARMLESS = ["pivot scale 0.05 1/Mpc", "H0 = 70 km/s/Mpc", "Made with CAMB on 2024-01-05", "n_s = 0.96, sigma_8 = 0.8"]


def random_linear_file(folder, rng):
    return random_file(folder, rng, K, P)


def random_file(folder, rng, k, power):
    """Saves a spectrum at z = 0, given in units with h. Returns its path, and whether it has only one reading."""

    def pick(options):
        return options[rng.integers(len(options))]

    with_h, unclear = rng.random() < 0.5, pick([None, None, None, None, "units", "redshift"])
    columns = np.array([k, power] if with_h else [k * H, power / H**3])
    names, comments = ("k", "P"), [f"h = {H}", pick(HARMLESS)]
    comments.append(pick(UNCLEAR_REDSHIFTS if unclear == "redshift" else CLEAR_REDSHIFTS))
    if unclear == "units":
        comments.append(pick(UNCLEAR_UNITS))
    elif rng.random() < 0.5:
        comments.append(pick(UNIT_SENTENCES[with_h]))
    else:
        names = pick(UNIT_NAMES[with_h])
    if rng.random() < 0.25:
        columns[1], names = columns[0] ** 3 * columns[1] / (2 * np.pi**2), (names[0], "Delta^2")
    columns = columns[:, :: pick([1, -1])]
    content = pick([_columns, _columns, _pandas, _rows, _npz])(columns, names, list(rng.permutation(comments)), pick)
    path = folder / "spectrum"
    path.write_bytes(pick([bytes, bytes, gzip.compress, bz2.compress])(content))
    return path, unclear is None


def _encoded(comments, body, pick):
    mark = pick(["# ", "#", "% "])
    text = "".join(f"{mark}{line}\n" for line in comments) + body
    return text.replace("\n", pick(["\n", "\r\n"])).encode(pick(["utf-8", "utf-8-sig", "utf-16"]))


def _columns(columns, names, comments, pick):
    rows = "".join(f"{k:.9e}  {power:.9e}\n" for k, power in columns.T)
    return _encoded([*comments, "  ".join(names)], rows, pick)


def _pandas(columns, names, comments, pick):
    separator, mark = pick([(",", "."), ("\t", "."), (";", ",")])
    frame = pd.DataFrame(dict(zip(names, columns, strict=True))).iloc[:, :: pick([1, -1])]
    return _encoded(comments, frame.to_csv(sep=separator, decimal=mark, index=pick([True, False])), pick)


def _rows(columns, names, comments, pick):
    return _encoded(comments, pd.DataFrame(columns, names).to_csv(sep=pick([",", "\t"]), header=False), pick)


def _npz(columns, names, comments, pick):
    stream = io.BytesIO()
    notes = {f"note{number}": f"; {line}" for number, line in enumerate(comments)}
    pick([np.savez, np.savez_compressed])(stream, **dict(zip(names, columns, strict=True)), **notes)
    return stream.getvalue()
