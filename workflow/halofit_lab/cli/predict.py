"""Turn a linear matter power spectrum into a nonlinear one with halofit."""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from halofit_lab import __version__
from halofit_lab.api.prediction import checked_cosmology, load_model
from halofit_lab.cli.options import Parser, finite_float, positive_float
from halofit_lab.cli.outputs import check_outputs, plot_written
from halofit_lab.cli.predict_plot import draw_prediction
from halofit_lab.cosmology.spectra import K_LIMITS, require_within
from halofit_lab.cosmology.variance import sigma
from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.tables.linear_table import read_linear_table
from halofit_lab.io.tables.text_header import stated_values
from halofit_lab.models.catalogue import MODEL_CHOICES
from halofit_lab.models.tabulated_halofit import predict, shape_warnings

_EDGE_TOLERANCE = 1e-9  # Converting units may round the first or last k.


def main(argv: Sequence[str]) -> int:
    args = _parser().parse_args(argv)
    model = load_model(args.model)
    check_outputs(args.out, args.plot, args.table, Path(args.model))
    table = read_linear_table(
        args.table, columns=args.columns, log=args.log, delta2=args.delta2, k_unit=args.k_unit, h=args.h, z=args.z
    )
    spectrum, z = table.spectrum, table.z or 0.0
    cosmology = checked_cosmology(z, omega_m=args.omega_m, omega_lambda=args.omega_lambda)
    wanted = np.array(args.k) if args.k else None
    if wanted is not None:
        require_within("--k", wanted, K_LIMITS)

    suspicions = shape_warnings(spectrum)
    try:
        prediction = predict(spectrum, cosmology, z, model, wanted)
    except InputError as error:
        raise InputError(" ".join([f"{args.table}: {error}", *suspicions])) from None
    k, p_linear, power, scale, doubts = prediction
    warnings = [*table.warnings, *_header_warnings(table.header, args.omega_m), *suspicions, *doubts]
    extrapolated = (k < spectrum.k[0] * (1 - _EDGE_TOLERANCE)) | (k > spectrum.k[-1] * (1 + _EDGE_TOLERANCE))
    if extrapolated.any():
        warnings.append(
            f"{extrapolated.sum()} of the k asked for lie outside the table ({spectrum.k[0]:.4g} to "
            f"{spectrum.k[-1]:.4g} h/Mpc). Their linear power is a power law, and they are marked as extrapolated."
        )

    sigma_8 = float(sigma(spectrum, 8.0))
    found = {name: f"{value:.6g}" for name, value in scale._asdict().items()} if scale else {}
    metadata = {
        "software": f"halofit-lab {__version__}",
        "units": "k in h/Mpc; P in (Mpc/h)^3",
        "model": model.name,
        "omega_m": args.omega_m,
        "omega_lambda": f"{1 - args.omega_m:.12g}" if args.omega_lambda is None else args.omega_lambda,
        "z": z,
        "sigma_8": f"{sigma_8:.6g}",
        "result": "nonlinear" if scale else "linear (no nonlinear scale)",
        **found,
    }
    columns = {"k": k, "p_linear": p_linear, "p_nonlinear": power, "extrapolated": extrapolated}
    title = f"{args.table.name}: {model.name}, z = {z:g}"
    with plot_written(args.plot, lambda figure: draw_prediction(figure, prediction, extrapolated, title)):
        write_csv(args.out, columns, metadata)

    z_source = "assumed; set it with --z" if table.z is None else "from the header" if args.z is None else "from --z"
    notes = [f"read {len(spectrum.k)} rows: {table.reading}", f"z = {z:g} ({z_source}), sigma_8 = {sigma_8:.4g}"]
    if scale:
        notes.append(f"k_sigma = {scale.k_sigma:.4g} h/Mpc, n_eff = {scale.n_eff:.3f}, C = {scale.curvature:.3f}")
    print(*notes, *(f"warning: {warning}" for warning in warnings), sep="\n", file=sys.stderr)
    return 0


def _parser() -> Parser:
    parser = Parser("predict", __doc__)
    add = parser.add_argument
    add("table", type=Path, metavar="TABLE", help="linear spectrum: CAMB or CLASS output, or any text table of k and P")
    add("--omega-m", type=positive_float, required=True, metavar="OM0", help="today's matter density")
    add("--omega-lambda", type=finite_float, metavar="OL0", help="today's vacuum density (default: flat)")
    add("--z", type=finite_float, help="the redshift that the table is already at (default: from its header, else 0)")
    add("--model", metavar="M", help="required. " + MODEL_CHOICES.replace("%", "%%"))
    add("--k", type=positive_float, nargs="+", help="output wavenumbers, always in h/Mpc (default: the table's)")
    add("--out", type=Path, metavar="F", help="CSV file (default: standard output)")
    add("--plot", type=Path, metavar="F", help="also draw the spectra to a .png, .pdf or .svg file")
    add = parser.add_argument_group("if the table's header does not say").add_argument
    add("--columns", nargs=2, metavar=("K", "P"), help="the columns to read, by name or by number from 1")
    add("--log", choices=["10", "e"], help="both columns are logarithms to this base")
    add("--delta2", action="store_true", help="the power is Delta^2 = k^3 P / (2 pi^2)")
    add("--k-unit", choices=["h/Mpc", "1/Mpc"], help="the unit of k; P is in its inverse cube (default: h/Mpc)")
    add("--h", type=positive_float, help="H0 / (100 km/s/Mpc), to convert a table in 1/Mpc")
    return parser


def _header_warnings(header: Sequence[str], omega_m: float) -> list[str]:
    """Settings in the table's header that the prediction contradicts, or that halofit does not model."""
    checks = (
        ("Omega_m", r"omega_?m_?0", omega_m, f"--omega-m is {omega_m:g}"),
        ("m_nu", r"(?:sum_?)?m_?nu", 0.0, "massive neutrinos are not modelled"),
        ("w", r"w_?0?", -1.0, "only a cosmological constant is modelled"),
        ("w_a", r"w_?a", 0.0, "only a cosmological constant is modelled"),
    )
    return [
        f"the header says {name} = {value:g}, but {conflict}."
        for name, key, assumed, conflict in checks
        for value in stated_values(header, key)
        if value is not None and abs(value - assumed) > 0.01
    ]
