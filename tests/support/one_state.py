"""One particle state, written as each code's source or manual says, in a random choice of what that code allows."""

import gzip
import struct
from dataclasses import dataclass, field

import h5py
import numpy as np

BOX, A, OMEGA_M, OMEGA_LAMBDA, H = 50.0, 0.04, 0.31, 0.69, 0.68
MPC, SOLAR_MASS = 3.08567758e24, 1.98841e33  # In cm and g.
_PER_MPC = {"Mpc": 1.0, "kpc": 1e3, "pc": 1e6}


@dataclass
class State:
    count: int

    def __post_init__(self):
        rng = np.random.default_rng(3)
        self.positions = rng.uniform(0.001, 0.999, (self.count, 3)) * BOX  # Comoving Mpc/h.
        self.peculiar = rng.normal(0, 40, (self.count, 3))  # km/s.
        self.ids = rng.permutation(self.count) + 7
        self.mass = OMEGA_M * 2.77537e11 * BOX**3 / self.count  # Msun/h.


@dataclass
class Written:
    path: object
    needs: dict = field(default_factory=dict)  # The options for what the file cannot say.


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def write_binary(state, folder, rng):
    """N-GenIC, 2LPTic and MUSIC; or GADGET-4, whose header has no cosmology."""
    gadget4, labelled, order = pick(rng, False, False, True), pick(rng, False, True), pick(rng, "<", ">")
    length = pick(rng, "Mpc", "kpc") if gadget4 else pick(rng, *_PER_MPC)
    mass = state.mass / (1e10 if gadget4 else pick(rng, 1e10, 1))
    real, integer = order + pick(rng, "f4", "f8"), order + pick(rng, "u4", "u8")
    files, listed = pick(rng, 1, 2, 3), pick(rng, False, True)
    box, totals, table = BOX * _PER_MPC[length], [0, state.count, 0, 0, 0, 0], [0, mass * (not listed), 0, 0, 0, 0]

    def record(data):
        return struct.pack(order + "I", len(data)) + data + struct.pack(order + "I", len(data))

    for number, rows in enumerate(np.array_split(np.arange(state.count), files)):
        counts = [0, len(rows), 0, 0, 0, 0]
        if gadget4:
            header = struct.pack(order + "12q9di20x", *counts, *totals, *table, A, 1 / A - 1, box, files)
        else:
            values = (*counts, *table, A, 1 / A - 1, *totals, files, box, OMEGA_M, OMEGA_LAMBDA, H)
            header = struct.pack(order + "6I8d8x6I4xi4d96x", *values)
        blocks = {
            b"HEAD": header,
            b"POS ": (state.positions[rows] * _PER_MPC[length]).astype(real).tobytes(),
            b"VEL ": (state.peculiar[rows] / A**0.5).astype(real).tobytes(),
            b"ID  ": state.ids[rows].astype(integer).tobytes(),
        } | ({b"MASS": np.full(len(rows), mass, real).tobytes()} if listed else {})
        with (folder / ("ics" if files == 1 else f"ics.{number}")).open("wb") as stream:
            for label, data in blocks.items():
                stream.write(record(label + struct.pack(order + "I", len(data) + 8)) * labelled + record(data))
    return Written(folder / "ics", {"length_unit": f"{length}/h"} if gadget4 else {})


HDF5_CODES = ("monofonic", "gadget4", "gadget4 without h", "integers", "arepo", "gizmo", "swift", "music for swift")


def write_hdf5(state, folder, rng, code=None):
    code = code or pick(rng, *HDF5_CODES, "monofonic for swift")
    swift = "swift" in code
    with_h = not swift and code != "gadget4 without h"
    per_mpc, solar_masses = pick(rng, *_PER_MPC.values()), pick(rng, 1e10, 1.0)
    km_per_s = 1.0 if code == "monofonic" else pick(rng, 1.0, 1e-3, 100.0)
    groups = _hdf5_header(code, MPC / per_mpc, SOLAR_MASS * solar_masses, 1e5 * km_per_s)
    stretch = per_mpc / (1 if with_h else H)
    mass = state.mass / solar_masses / (1 if with_h else H)
    if code in ("monofonic", "gadget4", "arepo") and (left_out := pick(rng, None, "Time", "Redshift")):
        del groups["Header"][left_out]

    real, files, listed = pick(rng, "f4", "f8", ">f8"), pick(rng, 1, 2, 3), swift or pick(rng, False, True)
    suffix, name = pick(rng, (".hdf5", "ics.{}.hdf5"), (".hdf5", "ics.hdf5.{}"), (".dat", "ics.{}.dat"))
    shape, compression = pick(rng, np.asarray, np.atleast_1d), pick(rng, None, "gzip")
    positions = (state.positions * stretch).astype(real)
    if code == "integers":
        positions = (state.positions / BOX * 2.0 ** (bits := pick(rng, 32, 64))).astype(f"u{bits // 8}")
    for number, rows in enumerate(np.array_split(np.arange(state.count), files)):
        groups["Header"] |= {
            "BoxSize": [BOX * stretch] * (3 if code == "swift" else 1),
            "NumFilesPerSnapshot": files,
            "NumPart_ThisFile": [0, len(rows), 0, 0, 0, 0],
            "NumPart_Total": [0, state.count, 0, 0, 0, 0],
            "MassTable": [0, mass * (not listed), 0, 0, 0, 0],
        }
        datasets = {
            "IntCoordinates" if code == "integers" else "Coordinates": positions[rows],
            "Velocities": (state.peculiar[rows] / km_per_s / (1 if swift else A**0.5)).astype(real),
            "ParticleIDs": state.ids[rows].astype("u8"),
        } | ({"Masses": np.full(len(rows), mass, real)} if listed else {})
        with h5py.File(folder / (f"ics{suffix}" if files == 1 else name.format(number)), "w") as file:
            for group, attributes in groups.items():
                file.create_group(group).attrs.update({key: shape(value) for key, value in attributes.items()})
            for key, values in datasets.items():
                file.create_dataset(f"PartType1/{key}", data=values, compression=compression)
    return Written(folder / f"ics{suffix}", {"h": H} if code == "monofonic for swift" else {})


def _hdf5_header(code, cm, grams, cm_per_s):
    epoch = {"Time": A, "Redshift": 1 / A - 1}
    cosmology = {"Omega0": OMEGA_M, "OmegaLambda": OMEGA_LAMBDA, "HubbleParam": H}
    units = {"UnitLength_in_cm": cm, "UnitMass_in_g": grams, "UnitVelocity_in_cm_per_s": cm_per_s}
    hundred = 100 * (1e5 / cm_per_s) * (cm / MPC)  # km/s/Mpc, in the code's units.
    gadget4 = cosmology | units | {"ComovingIntegrationOn": 1, "Hubble": hundred}
    gizmo = {"Omega_Matter": OMEGA_M, "Omega_Lambda": OMEGA_LAMBDA, "HubbleParam": H, "ComovingIntegrationOn": 1}
    gizmo |= {"UnitLength_In_CGS": cm / H, "UnitMass_In_CGS": grams / H, "UnitVelocity_In_CGS": cm_per_s}
    swift = {"Unit length in cgs (U_L)": cm, "Unit mass in cgs (U_M)": grams, "Unit time in cgs (U_t)": cm / cm_per_s}
    today = {"Cosmological run": 1, "Omega_cdm": OMEGA_M - 0.05, "Omega_b": 0.05, "Omega_lambda": OMEGA_LAMBDA, "h": H}
    return {
        "monofonic": {"Header": epoch | cosmology},
        "gadget4": {"Header": epoch, "Parameters": gadget4},
        "integers": {"Header": epoch, "Parameters": gadget4},
        "gadget4 without h": {"Header": epoch, "Parameters": gadget4 | {"HubbleParam": 1.0, "Hubble": H * hundred}},
        "arepo": {"Header": epoch | cosmology | units},
        "gizmo": {"Header": epoch | gizmo},
        "swift": {
            "Header": epoch | {"Time": 1.4e-4, "Scale-factor": A},
            "Units": swift,
            "Cosmology": today | {"w_0": -1.0, "w_a": 0.0, "Omega_nu_0": 0.0},
        },
        "music for swift": {"Header": epoch | cosmology | {"Scale-factor": 1 / A - 1}, "Units": swift},
        "monofonic for swift": {"Header": epoch, "Units": swift},
    }[code]


def write_tipsy(state, folder, rng):
    """With its parameter file, in the same folder or the one above."""
    order, period, position = pick(rng, ">", "<"), pick(rng, 1.0, 25.0), pick(rng, "f4", "f8")
    kpc, hubble = 1000 * BOX / H / period, (8 * np.pi / 3) ** 0.5  # With this H0, the critical density is 1.
    rows = np.zeros(state.count, [("mass", order + "f4"), ("position", order + position, 3), ("rest", "f4", 5)])
    rows["mass"], rows["position"] = OMEGA_M * period**3 / state.count, (state.positions / BOX - 0.5) * period
    (folder / "out").mkdir(exist_ok=True)
    path = folder / "out" / "run.00010"
    path.write_bytes(struct.pack(order + "d6i", A, state.count, 3, 0, state.count, 0, 0) + rows.tobytes())
    settings = {"bComove": 1, "dOmega0": OMEGA_M, "dLambda": OMEGA_LAMBDA, "dHubble0": hubble, "dKpcUnit": kpc}
    settings |= {"dMsolUnit": 277.537 * H**2 * kpc**3} | pick(rng, {}, {"achOutName": "out/run"})
    settings |= pick(rng, {"dPeriod": period}, dict.fromkeys(("dxPeriod", "dyPeriod", "dzPeriod"), period))
    line = pick(rng, "{} = {}\n", "{}\t=\t{}  # a remark\r\n", "{}={}\n")
    (pick(rng, folder, path.parent) / "run.param").write_text("".join(line.format(*item) for item in settings.items()))
    return Written(path)


_WORDINGS = {
    "Mpc/h": ("[Mpc/h]", "(cMpc/h)", "[h^-1 Mpc]", "[Mpc h^-1]"),
    "kpc/h": ("[kpc/h]", "(ckpc/h)", "[h^{-1} kpc]"),
    "Mpc": ("[Mpc]", "(cMpc)"),
}


def write_list(state, folder, rng):
    """Text, .npy or .npz. The particles' masses are equal, wherever they are written."""
    unit = pick(rng, *_WORDINGS)
    stretch = {"Mpc/h": 1, "kpc/h": 1000, "Mpc": 1 / H}[unit]
    positions, masses = state.positions * stretch, np.full(state.count, state.mass)
    needs = {"box": BOX * stretch, "length_unit": unit} | ({"h": H} if unit == "Mpc" else {})
    axes = [pick(rng, "{}", "pos_{}", "{}_pos", "Position_{}").format(axis) for axis in pick(rng, "xyz", "XYZ")]
    kind, path = pick(rng, "npy", "npz", "bare", "named", "named", "named"), folder / "list"
    with path.open("wb") as stream:
        if kind == "npy":
            np.save(stream, pick(rng, positions, positions.T, np.rec.fromarrays(positions.T, names=axes)))
        elif kind == "npz":
            named = pick(rng, {"pos": positions, "vel": state.peculiar}, dict(zip(axes, positions.T, strict=True)))
            pick(rng, np.savez, np.savez_compressed)(stream, **named, **pick(rng, {}, {"masses": masses}))
        elif kind == "bare":
            rows, header = pick(rng, (positions, ""), (positions, "0,1,2"), (positions.T, ""))
            np.savetxt(stream, rows, delimiter=",", header=header, comments="")
        else:
            if wording := pick(rng, "", *_WORDINGS[unit]):
                axes = [f"{axis} {wording}" for axis in axes]
                del needs["length_unit"]
            columns = dict(zip(axes, positions.T, strict=True)) | pick(rng, {}, {"id": state.ids})
            columns |= pick(rng, {}, {pick(rng, "m", "Mass [Msun/h]", "particle_mass"): masses})
            names = [str(name) for name in rng.permutation(list(columns))]
            separator = pick(rng, ",", "\t", ";")
            if pick(rng, False, True):  # pandas' index.
                names, columns[""] = ["", *names], np.arange(state.count)
            values = np.column_stack([columns[name] for name in names])
            np.savetxt(stream, values, "%.10g", separator, header=separator.join(names), comments="")
    if kind in ("bare", "named") and pick(rng, False, True):
        path.write_bytes(gzip.compress(path.read_bytes()))
    return Written(path, needs)
