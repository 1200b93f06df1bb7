"""Starting a program on MPI ranks, on a workstation or inside a Slurm job."""

import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from halofit_lab.errors import InputError

# From these, mpirun learns which nodes it may use, and how many ranks each takes.
_ALLOCATION = re.compile(
    r"^(SLURM_(?:NODELIST|JOB_NODELIST|NNODES|JOB_NUM_NODES|NTASKS|NPROCS|TASKS_PER_NODE|JOB_CPUS_PER_NODE))=(.*)$",
    re.MULTILINE,
)


def is_srun(launcher: Sequence[str]) -> bool:
    return Path(launcher[0]).name == "srun"


def launch_environment(launcher: Sequence[str], ranks: int) -> dict[str, str]:
    """This process's environment, with whatever the launcher needs to find its Slurm job's nodes.

    Snakemake's Slurm plugin removes all but the job's number. That is enough for srun, which tells us the rest.
    """
    environment = dict(os.environ)
    if is_srun(launcher) or "SLURM_JOB_ID" not in environment or "SLURM_NODELIST" in environment:
        return environment
    answer = subprocess.run(
        ["srun", f"--ntasks={ranks}", "printenv"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if answer.returncode:
        raise InputError(
            f"srun could not start {ranks} tasks in this Slurm job ({' '.join(answer.stderr.split())}). "
            "Ask Slurm for as many tasks as `threads`."
        )
    return environment | dict(_ALLOCATION.findall(answer.stdout))
