"""The levels of the one setting that trades speed for error."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Accuracy:
    cutoff_cells: float  # The range of the tree force, in mesh cells.
    force_tolerance: float  # The quadrupole force that a node may leave out, over the particle's acceleration.
    opening_angle: float
    step_tolerance: float  # eta in dt = sqrt(2 eta epsilon / |acceleration|).
    long_step_tolerance: float  # The same for the mesh force, with the cut-off and the rms acceleration.
    longest_step: float  # In ln a.
    mesh_per_particle: float = 2.0
    soft_core: float = 0.5
    cell_spacings: float = 8.0


LEVELS = {
    "fast": Accuracy(3.5, 0.01, 1.0, 0.05, 0.01, 0.3),
    "default": Accuracy(5.0, 0.003, 0.9, 0.02, 0.003, 0.12),
    "high": Accuracy(5.0, 0.001, 0.7, 0.008, 0.001, 0.07),
    "reference": Accuracy(7.0, 0.0003, 0.5, 0.003, 0.0003, 0.03),
}
