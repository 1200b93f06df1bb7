# The modern LCDM runs behind refit1: see docs/calibration.md. A different calibration needs another preset.
# A name is the cosmology and the box in Mpc/h.
# Each box of each cosmology has its own seed, so that their sample variance averages out in the fit.
analysis: calibration
particles_per_side: 96
threads: 4
keep_snapshots: false
library: []
initial: {order: 2, amplitudes: fixed}
correction: {discreteness: none}

runs:
  # Sets the trusted range. k_sigma falls by sqrt(2) from each output to the next.
  scale_free:
    <<: &method {load: grid, softening: 0.04}
    family: scale_free
    omega_m: 1
    spectrum: {n: -1.5, delta2_kb: 0.18}
    box: 100
    seed: 100
    outputs: [0.09639, 0.125, 0.1621, 0.21022, 0.27263, 0.35355, 0.4585, 0.5946, 0.77111, 1]

  c1_400: &c1
    <<: *method
    omega_m: 0.25
    h: 0.74
    spectrum: {table: ../linear/c1.csv}
    box: 400
    seed: 110
    outputs: &all [0.33333, 0.41, 0.5, 0.66667, 0.82, 1]
  c1_400_reversed: {<<: *c1, phases: reversed}
  c1_200: &c1_200 {<<: *c1, box: 200, seed: 111}
  c1_200_reversed: {<<: *c1_200, phases: reversed}
  c1_200_half: {<<: *c1_200, half_resolution: true}
  c1_100: &c1_100 {<<: *c1, box: 100, seed: 112}
  c1_100_reversed: {<<: *c1_100, phases: reversed}
  c1_100_half: {<<: *c1_100, half_resolution: true}
  # The smallest boxes stop early: soon after, they lack too much large-scale power to be trusted.
  c1_50: &c1_50 {<<: *c1, box: 50, seed: 113, outputs: &early [0.33333, 0.41, 0.5]}
  c1_50_reversed: {<<: *c1_50, phases: reversed}
  c1_50_half: {<<: *c1_50, half_resolution: true}

  c2_400: &c2
    <<: *method
    omega_m: 0.25
    h: 0.68
    spectrum: {table: ../linear/c2.csv}
    box: 400
    seed: 120
    outputs: *all
  c2_400_reversed: {<<: *c2, phases: reversed}
  c2_200: &c2_200 {<<: *c2, box: 200, seed: 121}
  c2_200_reversed: {<<: *c2_200, phases: reversed}
  c2_200_half: {<<: *c2_200, half_resolution: true}
  c2_100: &c2_100 {<<: *c2, box: 100, seed: 122}
  c2_100_reversed: {<<: *c2_100, phases: reversed}
  c2_100_half: {<<: *c2_100, half_resolution: true}
  c2_50: &c2_50 {<<: *c2, box: 50, seed: 123, outputs: [0.33333, 0.41]}
  c2_50_reversed: {<<: *c2_50, phases: reversed}
  c2_50_half: {<<: *c2_50, half_resolution: true}

  c3_400: &c3
    <<: *method
    omega_m: 0.38
    h: 0.69
    spectrum: {table: ../linear/c3.csv}
    box: 400
    seed: 130
    outputs: *all
  c3_400_reversed: {<<: *c3, phases: reversed}
  c3_200: &c3_200 {<<: *c3, box: 200, seed: 131}
  c3_200_reversed: {<<: *c3_200, phases: reversed}
  c3_200_half: {<<: *c3_200, half_resolution: true}
  c3_100: &c3_100 {<<: *c3, box: 100, seed: 132}
  c3_100_reversed: {<<: *c3_100, phases: reversed}
  c3_100_half: {<<: *c3_100, half_resolution: true}
  c3_50: &c3_50 {<<: *c3, box: 50, seed: 133, outputs: *early}
  c3_50_reversed: {<<: *c3_50, phases: reversed}
  c3_50_half: {<<: *c3_50, half_resolution: true}

  c4_400: &c4
    <<: *method
    omega_m: 0.38
    h: 0.62
    spectrum: {table: ../linear/c4.csv}
    box: 400
    seed: 140
    outputs: *all
  c4_400_reversed: {<<: *c4, phases: reversed}
  c4_200: &c4_200 {<<: *c4, box: 200, seed: 141}
  c4_200_reversed: {<<: *c4_200, phases: reversed}
  c4_200_half: {<<: *c4_200, half_resolution: true}
  c4_100: &c4_100 {<<: *c4, box: 100, seed: 142}
  c4_100_reversed: {<<: *c4_100, phases: reversed}
  c4_100_half: {<<: *c4_100, half_resolution: true}
  c4_50: &c4_50 {<<: *c4, box: 50, seed: 143, outputs: *early}
  c4_50_reversed: {<<: *c4_50, phases: reversed}
  c4_50_half: {<<: *c4_50, half_resolution: true}

  check_400: &check
    <<: *method
    use: compare
    omega_m: 0.319
    h: 0.67
    spectrum: {table: ../linear/check.csv}
    box: 400
    seed: 170
    outputs: *all
  check_400_reversed: {<<: *check, phases: reversed}
  check_200: &check_200 {<<: *check, box: 200, seed: 171}
  check_200_reversed: {<<: *check_200, phases: reversed}
  check_100: &check_100 {<<: *check, box: 100, seed: 172}
  check_100_reversed: {<<: *check_100, phases: reversed}
  check_50: &check_50 {<<: *check, box: 50, seed: 173, outputs: *early}
  check_50_reversed: {<<: *check_50, phases: reversed}
