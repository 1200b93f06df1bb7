"""Measure the mass-weighted power spectrum of a snapshot, and write it as CSV."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from halofit_lab import __version__
from halofit_lab.api.measurement import Measurement, measure_snapshot
from halofit_lab.cli.measure_plot import draw_measurement
from halofit_lab.cli.options import Parser, positive_float, positive_int
from halofit_lab.cli.outputs import check_outputs, plot_written
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.snapshots.snapshot_file import describe_types
from halofit_lab.io.snapshots.units import LENGTH_UNITS


def main(argv: Sequence[str]) -> int:
    args = _parse(argv)
    check_outputs(args.out, args.plot, args.snapshot)
    measurement = measure_snapshot(
        args.snapshot,
        box=args.box,
        length_unit=args.length_unit,
        h=args.h,
        types=[name for word in args.types for name in word.split(",")],
        mesh=args.mesh,
        bins=args.bins,
        threads=args.threads,
    )
    check_outputs(args.out, args.plot, *measurement.snapshot.files)  # The other parts are known only now.
    for line in _summary(measurement):
        print(line, file=sys.stderr)
    columns = measurement.power.columns() | {"reliable": measurement.power.reliable}
    with plot_written(args.plot, lambda figure: draw_measurement(figure, measurement, args.snapshot.name)):
        write_csv(args.out, columns, _metadata(measurement, args), digits=10)
    return 0


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = Parser("measure", __doc__)
    add = parser.add_argument
    add(
        "snapshot",
        type=Path,
        metavar="SNAPSHOT",
        help="GADGET, AREPO or SWIFT (any one part, or their stem), a .npy or text list of positions, tipsy or RAMSES",
    )
    add("--out", type=Path, metavar="F", help="write the CSV here (default: standard output)")
    add("--mesh", type=positive_int, metavar="N", help="cells per side (default: 128 to 512, by particle count)")
    add(
        "--bins",
        choices=("log", "unit"),
        default="log",
        help="log: six per octave, folded to high k (default); unit: one fundamental mode wide, not folded",
    )
    add("--box", type=positive_float, metavar="L", help="side of the box, in the length unit (default: the file's)")
    add(
        "--length-unit",
        choices=LENGTH_UNITS,
        metavar="U",
        help=f"comoving unit of the positions: {', '.join(LENGTH_UNITS)} (default: from the metadata or total mass)",
    )
    add("--h", type=positive_float, metavar="H", help="H0 / (100 km/s/Mpc), for units without h (default: the file's)")
    add("--types", nargs="+", default=[], metavar="T", help="numbers, or gas, dm, stars, bh, neutrinos (default: all)")
    add("--threads", type=positive_int, metavar="N", help="default: all cores; the result does not depend on it")
    add("--plot", type=Path, metavar="F", help="also draw the spectrum to a .png, .pdf or .svg file")
    return parser.parse_args(argv)


def _summary(measurement: Measurement) -> list[str]:
    snapshot, power = measurement.snapshot, measurement.power
    length, wavenumber = ("Mpc/h", "h/Mpc") if snapshot.physical else ("file units", "per file unit")
    parts = f" in {len(snapshot.files)} files" if len(snapshot.files) > 1 else ""
    epoch = "" if snapshot.redshift is None else f", z = {snapshot.redshift:.6g}"
    return [
        f"{snapshot.format}{parts}: {snapshot.count} particles of type {describe_types(snapshot.types)}, "
        f"box {snapshot.box:.7g} {length}{epoch}",
        *snapshot.notes,
        f"{power.mesh}^3 mesh, reliable to k = {power.k_reliable:.4g} {wavenumber}; "
        f"shot noise ({power.shot_noise[0]:.5g}) is not subtracted",
    ]


def _metadata(measurement: Measurement, args: argparse.Namespace) -> dict[str, object]:
    snapshot, power = measurement.snapshot, measurement.power
    known = {
        "software": f"halofit-lab {__version__}",
        "snapshot": args.snapshot.name,
        "units": "k in h/Mpc; P in (Mpc/h)^3; box in Mpc/h" if snapshot.physical else "file units",
        "box": f"{snapshot.box:.10g}",
        "particles": snapshot.count,
        "types": " ".join(map(str, snapshot.types)),
        "z": snapshot.redshift,
        "omega_m": snapshot.omega_m,
        "omega_lambda": snapshot.omega_lambda,
        "h": snapshot.hubble,
        "mesh": power.mesh,
        "bins": args.bins,
        "assignment": "interlaced TSC",
        "shot_noise": "included",
        "k_reliable": f"{power.k_reliable:.10g}",
    }
    return {key: value for key, value in known.items() if value is not None}
