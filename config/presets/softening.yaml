# Two grid runs of the library again, with a half and a quarter of its softening. They show the error of its resolution cut.
particles_per_side: 256
threads: 16
keep_snapshots: false
library: []
runs:
  n-1_half_128:
    <<: &minus_one
      omega_m: 1
      spectrum: {n: -1, delta2_kb: 0.017}
      box: 100
      load: grid
      seed: 5
      outputs: [0.01, 0.25, 0.315, 0.4, 0.5, 0.63, 0.794, 1.0]
    softening: 0.032
    half_resolution: true
  n-1_quarter_128: {<<: *minus_one, softening: 0.016, half_resolution: true}
  n-1_half_256: {<<: *minus_one, softening: 0.032}
  n0_half_128:
    <<: &zero
      omega_m: 1
      spectrum: {n: 0, delta2_kb: 0.003}
      box: 100
      load: grid
      seed: 7
      outputs: [0.025, 0.1, 0.2, 0.3, 0.4, 0.5]
    softening: 0.032
    half_resolution: true
  n0_quarter_128: {<<: *zero, softening: 0.016, half_resolution: true}
