# Defaults. The preset overrides them, and your own --configfile overrides both: see README.md in this folder.
preset: laptop
from_archive: false
analysis: paper

library: all
runs: {}
sources: {}

glass_seed: 0
initial:
  order: 1
  amplitudes: random
power:
  interlace: true
engine: treepm
accuracy: default
gadget4:
  launcher: [mpirun, -n]

correction:
  discreteness: paper
cuts:
  min_modes: 100
fit:
  library: true
