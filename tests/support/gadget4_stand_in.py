"""A stand-in for `mpirun -n RANKS Gadget4`, run as `python gadget4_stand_in.py RANKS BINARY [PARAMETERS [1]]`.

It moves nothing, but keeps GADGET-4's habits with files. Each rank saves and reloads its own share of the particles,
and a file named `stop` ends the run after its next snapshot. The file BINARY lists its compile options. In the
environment, NODES makes it set aside one rank per node, and LOST_PARTICLES makes its snapshots short.
"""

import os
import sys
from pathlib import Path


def run(ranks, resuming):
    import h5py  # Late, so that the greeting is quick.
    import numpy as np

    restarts = [Path(f"restartfiles/restart.{rank}") for rank in range(ranks)]
    if resuming:
        try:
            saved = [[int(word) for word in path.read_text().split()] for path in restarts]
            first, count = saved[0][0], sum(share for _, share in saved)
        except (OSError, ValueError, IndexError):
            sys.exit("Code termination on task=0: I/O error (fread)")
    else:
        with h5py.File("ics.hdf5") as file:
            first, count = 0, len(file["PartType1/Coordinates"])
    for index, a in list(enumerate(np.loadtxt("outputs.txt", ndmin=1)))[first:]:
        print(f"Sync-Point {index + 1}, Time: {a}, Redshift: {1 / a - 1}, Nsync-grv: {count}", flush=True)
        with h5py.File(f"snapshot_{index:03d}.hdf5", "w") as file:
            file.create_group("Header").attrs["Time"] = a
            file["PartType1/Coordinates"] = np.zeros((count - int(os.getenv("LOST_PARTICLES", "0")), 3))
        restarts[0].parent.mkdir(exist_ok=True)
        for path in restarts:
            path.write_text(f"{index + 1} {count // ranks}")
        if Path("stop").exists():
            return Path("stop").unlink()


if __name__ == "__main__":
    started, binary, *arguments = sys.argv[1:]
    working = int(started) - int(os.getenv("NODES", "0"))
    print(f"Code was compiled with the following settings:\n{Path(binary).read_text()}\n\n")
    print(f"Running on {working} MPI tasks.\n", flush=True)
    if arguments:
        run(working, arguments[1:] == ["1"])
