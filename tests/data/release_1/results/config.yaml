preset: smoke
particles_per_side: 16
library: [eds_n0_grid]
runs:
  eds_n0_grid: {outputs: [0.1, 0.5]}
cuts: {min_modes: 10}
