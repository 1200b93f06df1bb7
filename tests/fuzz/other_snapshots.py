"""HDF5 headers, particle lists, NumPy's files, and tipsy with its parameter file. The first byte chooses which."""

import math
import shutil
import tempfile
from functools import cache
from pathlib import Path

import atheris
import h5py
import numpy as np

from support import one_state
from support.reading_snapshots import read_in_every_way

HDF5, LIST, PARAMETERS, TIPSY = range(4)
STATE = one_state.State(8)
OPTIONS = ({}, {"box": 50.0}, {"box": 50.0, "length_unit": "Mpc", "h": 0.7}, {"length_unit": "kpc/h"})
GROUPS = ("Header", "Parameters", "Units", "Cosmology", "HalofitLabCosmology", "PartType1/Coordinates")
NAMES = (
    *("BoxSize", "Time", "Redshift", "Scale-factor", "Dimension", "HalofitLabFormatVersion", "SubSampleFractions"),
    *("MassTable", "NumFilesPerSnapshot", "NumPart_ThisFile", "NumPart_Total", "NumPart_Total_HighWord"),
    *("Omega0", "Omega_m", "Omega_cdm", "Omega_b", "OmegaLambda", "HubbleParam", "h", "Hubble"),
    *("w0", "wa", "omega_nu", "w_0", "Omega_nu_0", "ComovingIntegrationOn", "Cosmological run"),
    *("UnitLength_in_cm", "UnitMass_in_g", "UnitVelocity_in_cm_per_s", "UnitLength_In_CGS", "UnitMass_In_CGS"),
    *("Unit length in cgs (U_L)", "Unit mass in cgs (U_M)", "Unit time in cgs (U_t)", "to_cgs", "h_scaling"),
)
EDGES = (0, 1, -1, 2, 0.5, 1e-320, 1e-89, 1e-30, 1e29, 1e89, 1e308, 2**32, math.nan, math.inf, -math.inf, -1 + 1e-14)


def parse(content, folder):
    if not content:
        return
    kind, options, content, path = content[0] % 4, OPTIONS[content[0] // 4 % 4], content[1:], folder / "run.00010"
    tipsy, parameters = _tipsy()
    (folder / "run.param").write_bytes(content if kind == PARAMETERS else parameters)
    if kind == HDF5:
        _write_hdf5(atheris.FuzzedDataProvider(content), path)
    else:
        path.write_bytes(tipsy if kind == PARAMETERS else content)
    read_in_every_way(path, **options)


def seeds():
    tipsy, parameters = _tipsy()
    yield from (bytes([PARAMETERS]) + parameters, bytes([TIPSY]) + tipsy)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        yield bytes([HDF5 + seed % 4 * 4]) + rng.bytes(12)
        with tempfile.TemporaryDirectory() as folder:
            yield bytes([LIST + 8]) + one_state.write_list(STATE, Path(folder), rng).path.read_bytes()


def _write_hdf5(data, path):
    """A good file of some code, with a few attributes or datasets replaced."""
    path.write_bytes(data.PickValueInList(_good_hdf5()))
    with h5py.File(path, "r+") as file:
        for _ in range(6):
            if not data.remaining_bytes():
                break
            group, name, value = data.PickValueInList([*GROUPS]), data.PickValueInList([*NAMES]), _value(data)
            if data.ConsumeIntInRange(0, 9) == 0:
                name = data.PickValueInList(["Masses", "Velocities", "ParticleIDs"])
                file["PartType1"].pop(name, None)
                if value is not None and np.size(value) and not isinstance(value, h5py.Empty):
                    file["PartType1"][name] = np.resize(value, (8, 3) if name == "Velocities" else 8)
            elif value is None:
                file.get(group, file).attrs.pop(name, None)
            else:
                (file[group] if group in file else file.create_group(group)).attrs[name] = value


def _value(data):
    makers = [
        lambda: data.PickValueInList([*EDGES]),
        lambda: 10 ** data.ConsumeFloatInRange(-100, 100),
        data.ConsumeFloat,
        lambda: data.ConsumeInt(8),
        lambda: np.array([data.PickValueInList([*EDGES]) for _ in range(data.ConsumeIntInRange(0, 7))]),
        lambda: np.array(data.ConsumeIntList(data.ConsumeIntInRange(0, 7), 1)),
        lambda: np.bytes_(data.ConsumeBytes(4)),
        lambda: data.PickValueInList([True, 1j, np.zeros((2, 2)), np.zeros(1, "f4,f4"), h5py.Empty("f4")]),
        lambda: None,
    ]
    return data.PickValueInList(makers)()


@cache
def _good_hdf5():
    found = []
    for code in (*one_state.HDF5_CODES, "monofonic for swift"):
        for seed in range(100):
            folder = Path(tempfile.mkdtemp())
            path = one_state.write_hdf5(STATE, folder, np.random.default_rng(seed), code).path
            content = path.read_bytes() if path.exists() else None  # It is absent if there are several parts.
            shutil.rmtree(folder)
            if content:
                found.append(content)
                break
    return found


@cache
def _tipsy():
    with tempfile.TemporaryDirectory() as folder:
        path = one_state.write_tipsy(STATE, Path(folder), np.random.default_rng(0)).path
        return path.read_bytes(), next(Path(folder).rglob("run.param")).read_bytes()
