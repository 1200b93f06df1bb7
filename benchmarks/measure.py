"""Time the power estimator against Pylians and abacusutils, on the same particles, mesh and threads.

Every code gets float32 positions in memory and makes a window-corrected TSC estimate in shells one fundamental
mode wide, up to the Nyquist wavenumber. The peers come from the `benchmarks` extra.
"""

import argparse
import contextlib
import importlib.util
import io
import os
import time
from functools import partial

import numpy as np

from halofit_lab.power.estimator import measure_power

BOX = 100.0


def clustered_particles(count, rng):
    """Half in Gaussian clumps and half uniform, in random order, which is the hardest for the cache."""
    positions = rng.random((count, 3), dtype=np.float32) * BOX
    clumps = positions[rng.integers(min(count, 2000), size=count // 2)]
    positions[: 2 * len(clumps) : 2] = clumps + 0.3 * rng.standard_normal(clumps.shape, dtype=np.float32)
    positions %= BOX
    positions[positions == BOX] = 0
    return positions


def ours(positions, mesh, threads, interlace=False):
    return measure_power(positions, BOX, mesh=mesh, bins="unit", interlace=interlace, threads=threads).p_raw


def abacus(positions, mesh, threads, interlace=False):
    from abacusnbody.analysis.power_spectrum import calc_power

    edges = 2 * np.pi / BOX * (np.arange(mesh // 2) + 0.5)
    table = calc_power(
        positions, BOX, kbins=edges, paste="TSC", nmesh=mesh, compensated=True, interlaced=interlace, nthread=threads
    )
    return np.asarray(table["power"])


def pylians(positions, mesh, threads):
    import MAS_library
    import Pk_library

    delta = np.zeros((mesh,) * 3, np.float32)
    MAS_library.MA(positions, delta, BOX, "TSC")
    delta *= mesh**3 / len(positions)
    delta -= 1
    with contextlib.redirect_stdout(io.StringIO()):
        result = Pk_library.Pk(delta, BOX, 0, "TSC", threads, False)
    return result.Pk[:, 0]


def best_times(estimate, positions, mesh, threads, repeats):
    """The least wall and CPU seconds, and the power."""
    estimate(positions[:10_000], 32, threads)  # Compiling is not timed.
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        power = estimate(positions, mesh, threads)
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return np.min(times, axis=0), power


def report(name, times, our_times, remark=""):
    columns = "".join(f"{seconds:8.2f}{ratio:8.1f}" for seconds, ratio in zip(times, times / our_times, strict=True))
    print(f"{name:<14}{columns}   {remark}".rstrip(), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=256, help="cube root of the particle count")
    parser.add_argument("--mesh", type=int, default=512)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--interlace", action="store_true", help="two interlaced meshes, which Pylians lacks")
    args = parser.parse_args()
    if not all(map(importlib.util.find_spec, ("abacusnbody", "Pk_library"))):
        parser.exit(1, "The peers are missing: pip install '.[benchmarks]'\n")

    positions = clustered_particles(args.side**3, np.random.default_rng(1))
    run = partial(best_times, positions=positions, mesh=args.mesh, threads=args.threads, repeats=args.repeats)
    print(f"{args.side}^3 particles, {args.mesh}^3 mesh, {args.threads} threads, best of {args.repeats}")
    print(f"{'code':<14}{'wall s':>8}{'/ ours':>8}{'CPU s':>8}{'/ ours':>8}")
    our_times, power = run(partial(ours, interlace=args.interlace))
    report("halofit-lab", our_times, our_times)
    times, peer_power = run(partial(abacus, interlace=args.interlace))
    shells = args.mesh // 4 - 1
    difference = np.abs(peer_power[:shells] / power[:shells] - 1).max()
    report("abacusutils", times, our_times, f"P agrees to {difference:.2%} below half the Nyquist wavenumber")
    if not args.interlace:
        report("Pylians", run(pylians)[0], our_times)  # Its shells start at whole modes, so P is not compared.


if __name__ == "__main__":
    main()
