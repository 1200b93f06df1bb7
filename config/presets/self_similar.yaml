# Scale-free runs that are converged: see docs/self-similar.md.
# The particle spacing is 1 Mpc/h, and the linear Δ² at its Nyquist wavenumber is 1 at a = 0.01, the target of PLT.
# From one output to the next, k_sigma falls by sqrt(2). Where pairs are counted, the late ones are 2^(1/6) apart.
analysis: self_similar
particles_per_side: 256
threads: 16
keep_snapshots: false
library: []
initial: {order: 3, amplitudes: fixed, plt_target_z: 99}
correction: {discreteness: none}

runs:
  n-2_pilot: &minus_two
    <<: &method {family: scale_free, omega_m: 1, load: grid, softening: 0.016}
    half_resolution: true
    box: 128
    spectrum: {n: -2, delta2_kb: 156.25}
    seed: 210
    outputs: [0.005946, 0.007071, 0.008409, 0.01, 0.011892, 0.014142, 0.016818, 0.02]
  n-2_pilot_softening: {<<: *minus_two, softening: 0.008}
  n-2_pilot_steps: {<<: *minus_two, accuracy: high}
  n-2:
    <<: *minus_two
    half_resolution: false
    box: 256
    spectrum: {n: -2, delta2_kb: 78.125}
    seed: 211

  n-1.5_pilot: &minus_three_halves
    <<: *method
    half_resolution: true
    box: 128
    spectrum: {n: -1.5, delta2_kb: 19.53125}
    seed: 220
    outputs: [0.01, 0.012968, 0.016818, 0.02181, 0.028284, 0.03668, 0.047568, 0.061688, 0.08]
  n-1.5_pilot_softening: {<<: *minus_three_halves, softening: 0.008}
  n-1.5_pilot_steps: {<<: *minus_three_halves, accuracy: high}
  n-1.5:
    <<: *minus_three_halves
    half_resolution: false
    box: 256
    spectrum: {n: -1.5, delta2_kb: 6.90534}
    seed: 221

  n-1_pilot: &minus_one
    <<: *method
    half_resolution: true
    box: 128
    spectrum: {n: -1, delta2_kb: 2.441406}
    seed: 230
    outputs: [0.01, 0.014142, 0.02, 0.028284, 0.04, 0.056569, 0.063496, 0.071272, 0.08, 0.089797, 0.10079, 0.11314,
              0.12699, 0.14254, 0.16, 0.17959, 0.20159, 0.22627]
    correlation: true
  n-1_pilot_softening: {<<: *minus_one, softening: 0.008}
  n-1_pilot_steps: {<<: *minus_one, accuracy: high}
  n-1: &minus_one_large
    <<: *minus_one
    half_resolution: false
    box: 256
    spectrum: {n: -1, delta2_kb: 0.6103516}
    seed: 231
  n-1_second: {<<: *minus_one_large, seed: 232}

  n0_pilot: &zero
    <<: *method
    half_resolution: true
    box: 128
    spectrum: {n: 0, delta2_kb: 0.03814697}
    seed: 240
    outputs: [0.01, 0.016818, 0.028284, 0.047568, 0.08, 0.13454, 0.16, 0.17959, 0.20159, 0.22627, 0.25398, 0.28509,
              0.32, 0.35919, 0.40317, 0.45255, 0.50797, 0.57018, 0.64, 0.71838, 0.80635]
    correlation: true
  n0_pilot_softening: {<<: *zero, softening: 0.008}
  n0_pilot_steps: {<<: *zero, accuracy: high}
  n0: &zero_large
    <<: *zero
    half_resolution: false
    box: 256
    spectrum: {n: 0, delta2_kb: 0.004768372}
    seed: 241
  n0_second: {<<: *zero_large, seed: 242}
