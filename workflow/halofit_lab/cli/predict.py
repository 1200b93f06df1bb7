"""Turn a linear matter power spectrum into a nonlinear one with halofit."""

import math
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from halofit_lab import __version__
from halofit_lab.api.prediction import checked_cosmology, load_model, shifted
from halofit_lab.cli.options import Parser, finite_float, positive_float
from halofit_lab.cli.outputs import check_outputs, output_file, plot_written
from halofit_lab.cli.predict_plot import draw_prediction
from halofit_lab.cosmology.spectra import K_LIMITS, require_within
from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.tables.linear_table import read_linear_table
from halofit_lab.io.tables.plausibility import amplitude_warnings, cosmology_conflicts, shape_warnings, sigma_8
from halofit_lab.io.tables.spectrum_file import table_files
from halofit_lab.io.text import STANDARD_INPUT
from halofit_lab.models.catalogue import MODEL_CHOICES

_EDGE_TOLERANCE = 1e-9  # Converting units may round the first or last k.


def main(argv: Sequence[str]) -> int:
    args = _parser().parse_args(argv)
    model = shifted(load_model(args.model), args.error_shift)
    check_outputs(args.out, args.plot, *table_files(args.table), Path(args.model))
    table = read_linear_table(
        args.table, columns=args.columns, log=args.log, delta2=args.delta2, k_unit=args.k_unit, h=args.h, z=args.z
    )
    spectrum, z = table.spectrum, table.z
    beyond_lcdm = {"w0": args.w0, "wa": args.wa, "omega_nu": args.omega_nu}
    cosmology = checked_cosmology(z, omega_m=args.omega_m, omega_lambda=args.omega_lambda, **beyond_lcdm)
    model.require_terms_for(cosmology)
    wanted = np.array(args.k) if args.k else None
    if wanted is not None:
        require_within("--k", wanted, K_LIMITS)

    # A misreading may be why the prediction fails, so these go with its error too.
    suspicions = [*table.warnings, *table.z_warnings, *shape_warnings(spectrum)]
    suspicions += amplitude_warnings(spectrum, z, cosmology)
    try:
        prediction = model.predict(spectrum.k, spectrum.p, cosmology, z, at=wanted, extrapolate=args.extrapolate)
    except InputError as error:
        raise InputError(" ".join([f"{args.table}: {error}", *suspicions])) from None
    k, p_linear, power, scale, doubts = prediction
    doubts += model.k_doubts(prediction)
    is_nonlinear = not math.isnan(scale.k_sigma)
    warnings = [*suspicions, *cosmology_conflicts(table.header, cosmology), *(doubt.text for doubt in doubts)]
    extrapolated = (k < spectrum.k[0] * (1 - _EDGE_TOLERANCE)) | (k > spectrum.k[-1] * (1 + _EDGE_TOLERANCE))
    if extrapolated.any() and not args.extrapolate:
        warnings.append(
            f"{extrapolated.sum()} of the k asked for lie outside the table ({spectrum.k[0]:.4g} to "
            f"{spectrum.k[-1]:.4g} h/Mpc). Their linear power is a power law, and they are marked as extrapolated."
        )

    amplitude = sigma_8(spectrum)
    found = {name: f"{value:.6g}" for name, value in scale._asdict().items()} if is_nonlinear else {}
    metadata = {
        "software": f"halofit-lab {__version__}",
        "units": "k in h/Mpc; P in (Mpc/h)^3",
        "model": model.name,
        **({"error_shift": args.error_shift} if args.error_shift else {}),
        "omega_m": args.omega_m,
        "omega_lambda": f"{1 - args.omega_m:.12g}" if args.omega_lambda is None else args.omega_lambda,
        **cosmology.beyond_lcdm(),
        **({"continued": "as cold dark matter"} if args.extrapolate else {}),
        "z": z,
        "sigma_8": f"{amplitude:.6g}",
        "result": "nonlinear" if is_nonlinear else "linear (no nonlinear scale)",
        **found,
    }
    columns = {"k": k, "p_linear": p_linear, "p_nonlinear": power, "extrapolated": extrapolated}
    title = f"{args.table.name}: {model.name}, z = {z:g}"
    with plot_written(args.plot, lambda figure: draw_prediction(figure, prediction, extrapolated, title)):
        write_csv(args.out, columns, metadata)

    notes = [f"read {table.reading}", f"z = {z:g} ({table.z_origin}), sigma_8 = {amplitude:.4g}"]
    if is_nonlinear:
        notes.append(f"k_sigma = {scale.k_sigma:.4g} h/Mpc, n_eff = {scale.n_eff:.3f}, C = {scale.curvature:.3f}")
    print(*notes, *(f"warning: {warning}" for warning in warnings), sep="\n", file=sys.stderr)
    return 0


def _parser() -> Parser:
    parser = Parser("predict", __doc__)
    add = parser.add_argument
    add(
        "table",
        type=_table_path,
        metavar="TABLE",
        help="linear spectrum: CAMB, CLASS or CosmoSIS output, or k and P as text, .npy or .npz; - for standard input",
    )
    add("--omega-m", type=positive_float, required=True, metavar="OM0", help="today's matter density")
    add("--omega-lambda", type=finite_float, metavar="OL0", help="today's density of dark energy (default: flat)")
    add("--w0", type=finite_float, default=-1.0, help="dark energy has w = w0 + wa (1 - a) (default: -1)")
    add("--wa", type=finite_float, default=0.0, help="(default: 0)")
    add("--omega-nu", type=finite_float, default=0.0, metavar="ON0", help="the part of OM0 in massive neutrinos")
    add("--extrapolate", action="store_true", help="continue a table that is too short, as CDM spectra continue")
    add("--z", type=finite_float, help="the redshift that the table is already at (default: from its header, else 0)")
    add("--model", metavar="M", help="required. " + MODEL_CHOICES.replace("%", "%%"))
    add("--error-shift", type=finite_float, default=0.0, metavar="N", help="move the power by N of the model's errors")
    add("--k", type=positive_float, nargs="+", help="output wavenumbers, always in h/Mpc (default: the table's)")
    add("--out", type=output_file, metavar="F", help="CSV file (default, or -: standard output)")
    add("--plot", type=Path, metavar="F", help="also draw the spectra to a .png, .pdf or .svg file")
    add = parser.add_argument_group("if the table's header does not say").add_argument
    add("--columns", nargs=2, metavar=("K", "P"), help="the columns to read, by name or by number from 1")
    add("--log", choices=["10", "e"], help="both columns are logarithms to this base")
    add("--delta2", action="store_true", default=None, help="the power is Delta^2 = k^3 P / (2 pi^2)")
    add("--k-unit", choices=["h/Mpc", "1/Mpc"], help="the unit of k; P is in its inverse cube (default: h/Mpc)")
    add("--h", type=positive_float, help="H0 / (100 km/s/Mpc), to convert a table in 1/Mpc")
    return parser


def _table_path(text: str) -> Path:
    return STANDARD_INPUT if text == "-" else Path(text)
