# The size of the paper's runs.
particles_per_side: 256
threads: 16
keep_snapshots: false
runs:
  # For figures 3 and 4 and claims C13 to C15. As in the paper, its glass is rough, and its seed is not the grid's.
  eds_n-2_rough_glass:
    label: EdS, n = −2, rough glass
    family: discreteness
    use: compare
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: -2, delta2_kb: 0.133}
    box: 100
    load: rough_glass
    seed: 25
    softening: 0.064
    outputs: [0.025, 0.1, 0.3, 0.4, 0.55]
