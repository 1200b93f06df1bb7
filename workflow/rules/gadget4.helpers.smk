import math

from halofit_lab.engines.gadget4.parameters import memory_per_rank
from halofit_lab.pipeline.digests import file_digest


def gadget4_settings(wildcards):
    return solver_settings(wildcards) | {"binary_digest": file_digest(Path(config["gadget4"]["binary"]))}


def gadget4_files(wildcards, input, output, threads):
    # How MPI is started goes with the untracked parameters. On a cluster, `threads` is capped to one node's cores.
    ranks = config["threads"] if SNAKEMAKE.is_cluster_job else threads
    return [*named_files(wildcards, input, output), json.dumps(config["gadget4"] | {"ranks": ranks})]


def gadget4_resources():
    """Slurm takes `mem_mb` to be for each node, and chooses the number of nodes itself. So it gets a figure per core."""
    whole_job, ranks = requests("simulate_gadget4", side_of_run), config["threads"]
    tasks = max(ranks, 2)  # Snakemake's Slurm plugin refuses an MPI job of one task.

    def per_core(wildcards, attempt):
        side = side_of_run(wildcards)
        # The mesh is the manual's. The 200 MB are for the MPI library.
        one_rank = 200 + config["gadget4"].get("memory_per_rank_mb", memory_per_rank(side**3, 4 * side, ranks))
        return max(math.ceil(whole_job["mem_mb"](wildcards, attempt) / tasks), one_rank * 2 ** (attempt - 1))

    # A figure per core would win over the user's own for the job.
    set_by_user = SNAKEMAKE.resources_set_by_user("simulate_gadget4") & {"mem", "mem_mb"}
    memory = {} if set_by_user else {"mem_mb_per_cpu": per_core}
    return {"mpi": config["gadget4"]["launcher"][0], "tasks": tasks, "cpus_per_task": 1, **whole_job, **memory}
