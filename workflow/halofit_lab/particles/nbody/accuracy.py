"""The levels of the one setting that trades speed for error. docs/gravity.md has their measured errors."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Accuracy:
    cutoff_cells: float  # The range of the tree force, in mesh cells.
    early_cutoff_cells: float  # The same while particles are near their load.
    force_tolerance: float  # The quadrupole force that a node may leave out, over the particle's acceleration.
    opening_angle: float  # The largest radius of a node taken whole, over its distance.
    step_tolerance: float  # eta in dt = sqrt(2 eta epsilon / urgency).
    long_step_tolerance: float  # The same for the mesh force, with the cut-off and the mean short-range pull.
    longest_step: float  # In ln a.


LEVELS = {
    "fast": Accuracy(3.5, 5.0, 0.02, 1.2, 0.2, 0.012, 0.35),
    "default": Accuracy(4.0, 7.0, 0.006, 1.0, 0.08, 0.004, 0.2),
    "high": Accuracy(5.0, 8.0, 0.002, 0.8, 0.025, 0.0015, 0.1),
    "reference": Accuracy(7.0, 10.0, 0.0005, 0.6, 0.008, 0.0005, 0.05),
}
