"""Time the solver's mesh convolution against SciPy's FFT doing the same, in single precision."""

import argparse
import timeit

import numpy as np
from scipy import fft

from halofit_lab.particles.nbody.convolution import Convolution, Response, mesh_shape
from halofit_lab.particles.vectors.buffers import aligned_zeros
from halofit_lab.particles.vectors.team import Team


def compare(size, threads):
    mesh, convolution = aligned_zeros(mesh_shape(size)), Convolution(size, Team(threads))
    mesh[:, :size, :size] = values = np.random.default_rng(0).random((size,) * 3, np.float32)
    flat = Response(np.ones(size // 2 + 1), np.full(3 * (size // 2) ** 2 + 1, 3.0), np.ones(size // 2 + 1))
    response = np.ones((size, size, size // 2 + 1), np.float32)

    def with_scipy():
        modes = fft.rfftn(values, workers=threads)
        modes *= response
        fft.irfftn(modes, workers=threads, overwrite_x=True)

    ours, theirs = (
        min(timeit.repeat(call, number=1, repeat=7)) for call in (lambda: convolution.apply(mesh, flat), with_scipy)
    )
    print(f"{size}^3: ours {ours * 1e3:.1f} ms, SciPy {theirs * 1e3:.1f} ms: ratio {theirs / ours:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    threads = parser.parse_args().threads
    for size in (128, 256):
        compare(size, threads)
