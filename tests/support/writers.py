"""Writes one small universe as each code would, following the codes' own descriptions of their formats."""

import struct

import h5py
import numpy as np

from support.exact_power import clumps, first_shells

BOX, OMEGA_M, H, Z = 50.0, 0.3, 0.7, 1.0  # Mpc/h.
MPC = 3.08567758e24
_TOTAL = OMEGA_M * 27.7537 * BOX**3  # 1e10 Msun/h.
_rng = np.random.default_rng(0)
POSITIONS = {0: clumps(150, BOX, 1), 1: clumps(200, BOX, 2), 4: clumps(30, BOX, 3)}
MASSES = {
    0: _rng.dirichlet(np.full(150, 20)) * 0.15 * _TOTAL,
    1: np.full(200, 0.8 * _TOTAL / 200),
    4: _rng.dirichlet(np.full(30, 20)) * 0.05 * _TOTAL,
}


def expected_shells(types=(0, 1, 4)):
    return first_shells(np.concatenate([POSITIONS[t] for t in types]), BOX, np.concatenate([MASSES[t] for t in types]))


def _parts(path, files, suffix=""):
    """Each file's name, and its positions and masses by type. Only the last has stars."""
    for number in range(files):
        share = {t: np.array_split(np.arange(len(MASSES[t])), files)[number] for t in (0, 1)}
        share[4] = np.arange(30 * (number == files - 1))
        name = path.with_name(f"{path.name}.{number}{suffix}" if files > 1 else path.name + suffix)
        yield name, {t: POSITIONS[t][rows] for t, rows in share.items()}, {t: MASSES[t][r] for t, r in share.items()}


def _counts(by_type, types=6):
    return [len(by_type.get(t, ())) for t in range(types)]


def write_binary(
    path, *, version=1, order="<", real="f4", ids="u4", files=1, scale=1000, gadget4=False, **header_changes
):
    def record(data):
        marker = struct.pack(order + "I", len(data))
        return marker + data + marker

    names = []
    for name, positions, masses in _parts(path, files):
        counts, table = _counts(masses), [0, MASSES[1][0], 0, 0, 0, 0]
        h = {"box": BOX * scale, "omega_m": OMEGA_M, "totals": _counts(MASSES), "high": [0] * 6} | header_changes
        if gadget4:
            header = struct.pack(order + "12q9di20x", *counts, *h["totals"], *table, 1 / (1 + Z), Z, h["box"], files)
        else:
            values = (*counts, *table, 1 / (1 + Z), Z, *h["totals"], files, h["box"], h["omega_m"], 0.7, H, *h["high"])
            header = struct.pack(order + "6I8d8x6I4xi4d8x6I64x", *values)
        coordinates = (np.concatenate(list(positions.values())) * scale).astype(order + real)
        blocks = {
            b"HEAD": header,
            b"POS ": coordinates.tobytes(),
            b"VEL ": np.zeros_like(coordinates).tobytes(),
            b"ID  ": np.arange(sum(counts)).astype(order + ids).tobytes(),
            b"MASS": np.concatenate([masses[0], masses[4]]).astype(order + real).tobytes(),
            b"U   ": np.ones(counts[0], order + real).tobytes(),
        }
        with name.open("wb") as stream:
            for label, data in blocks.items():
                if version == 2:
                    stream.write(record(label + struct.pack(order + "I", len(data) + 8)))
                stream.write(record(data))
        names.append(name)
    return names[0]


def write_hdf5(path, code, *, files=1):
    """gadget2 has no units, arepo and gadget4 use kpc/h, and swift uses Mpc."""
    scale = 1 / H if code == "swift" else 1000
    cosmology = {"Omega0": OMEGA_M, "OmegaLambda": 0.7, "HubbleParam": H}
    units = {"UnitLength_in_cm": MPC / 1000, "UnitVelocity_in_cm_per_s": 1e5}
    names = []
    for name, positions, masses in _parts(path, files, ".hdf5"):
        with h5py.File(name, "w") as file:
            header = file.create_group("Header").attrs
            header.update(NumPart_ThisFile=_counts(masses), NumPart_Total=_counts(MASSES), NumFilesPerSnapshot=files)
            header.update(BoxSize=BOX * scale, Redshift=Z, Time=0.5, MassTable=[0, MASSES[1][0], 0, 0, 0, 0])
            if code == "swift":
                header.update(BoxSize=[BOX * scale] * 3, Redshift=[Z], Time=[0.006], MassTable=[0.0] * 7)
                file.create_group("Units").attrs["Unit length in cgs (U_L)"] = [MPC]
                today = {"Cosmological run": [1], "Omega_cdm": [0.25], "Omega_b": [0.05], "Omega_lambda": [0.7]}
                file.create_group("Cosmology").attrs.update(today, h=[H])
            elif code == "gadget4":
                file.create_group("Parameters").attrs.update(cosmology | units, Hubble=0.1, ComovingIntegrationOn=1)
            else:
                header.update(cosmology | (units if code == "arepo" else {}), NumPart_Total_HighWord=[0] * 6)
            for kind in (kind for kind in masses if len(masses[kind])):
                group = file.create_group(f"PartType{kind}")
                group.create_dataset(
                    "Coordinates", data=positions[kind] * scale, compression=4 * (code == "swift") or None
                )
                if kind != 1 or code == "swift":
                    group["Masses"] = masses[kind]
        names.append(name)
    return names[0]


def write_tipsy(path):
    """The dark matter alone, centred on the origin with period 1."""
    rows = np.zeros((200, 9), ">f4")
    rows[:, 0], rows[:, 1:4] = OMEGA_M / 200, POSITIONS[1] / BOX - 0.5
    path.write_bytes(struct.pack(">d6i", 1 / (1 + Z), 200, 3, 0, 200, 0, 0) + rows.tobytes())
    return path


def write_npy(path):
    np.save(path.with_suffix(".npy"), POSITIONS[1])
    return path.with_suffix(".npy")


def write_text(path):
    np.savetxt(path, POSITIONS[1], header="x y z")
    return path
