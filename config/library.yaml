# The 24 simulations of Smith et al. (2003), from its Tables 1 to 4. Amplitudes and densities refer to a = 1.
# A seed is the run's position in this file, except that each grid run takes the seed of its glass partner.
runs:
  # Table 1: scale-free runs. The n = -2 glass run has three extra outputs: 0.45 and 0.55 for figures 1, 3 and 4,
  # and 0.54, its last epoch under the limit on missing variance.
  eds_n-2_glass:
    label: EdS, n = −2, glass
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: -2, delta2_kb: 0.133}
    box: 100
    load: glass
    seed: 1
    softening: 0.064
    outputs: [0.025, 0.1, 0.2, 0.3, 0.4, 0.45, 0.5, 0.54, 0.55, 0.6, 0.62]
    published: {a_initial: 0.025, a_final: 0.62, steps: 831, energy_error_pct: 0.04, eps_over_L: 0.00025}
  eds_n-2_grid:
    label: EdS, n = −2, grid
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: -2, delta2_kb: 0.133}
    box: 100
    load: grid
    seed: 1
    softening: 0.064
    outputs: [0.025, 0.1, 0.2, 0.3, 0.4, 0.5, 0.55]
    published: {a_initial: 0.025, a_final: 0.55, steps: 904, energy_error_pct: 0.04, eps_over_L: 0.00025}
  eds_n-1.5_glass:
    label: EdS, n = −1.5, glass
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: -1.5, delta2_kb: 0.046}
    box: 100
    load: glass
    seed: 3
    softening: 0.064
    outputs: [0.01, 0.25, 0.315, 0.4, 0.5, 0.63, 0.794, 0.96]
    published: {a_initial: 0.010, a_final: 0.96, steps: 991, energy_error_pct: 0.16, eps_over_L: 0.00023}
  eds_n-1.5_grid:
    label: EdS, n = −1.5, grid
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: -1.5, delta2_kb: 0.046}
    box: 100
    load: grid
    seed: 3
    softening: 0.064
    outputs: [0.01, 0.25, 0.315, 0.4, 0.5, 0.63, 0.794, 1.0]
    published: {a_initial: 0.010, a_final: 1.00, steps: 915, energy_error_pct: 0.16, eps_over_L: 0.00023}
  eds_n-1_glass:
    label: EdS, n = −1, glass
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: -1, delta2_kb: 0.017}
    box: 100
    load: glass
    seed: 5
    softening: 0.064
    outputs: [0.01, 0.25, 0.315, 0.4, 0.5, 0.63, 0.794, 0.83]
    published: {a_initial: 0.010, a_final: 0.83, steps: 991, energy_error_pct: 0.31, eps_over_L: 0.00023}
  eds_n-1_grid:
    label: EdS, n = −1, grid
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: -1, delta2_kb: 0.017}
    box: 100
    load: grid
    seed: 5
    softening: 0.064
    outputs: [0.01, 0.25, 0.315, 0.4, 0.5, 0.63, 0.794, 1.0]
    published: {a_initial: 0.010, a_final: 1.00, steps: 815, energy_error_pct: 0.31, eps_over_L: 0.00023}
  eds_n0_glass:
    label: EdS, n = 0, glass
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: 0, delta2_kb: 0.003}
    box: 100
    load: glass
    seed: 7
    softening: 0.064
    outputs: [0.025, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.66]
    published: {a_initial: 0.025, a_final: 0.66, steps: 1443, energy_error_pct: 0.50, eps_over_L: 0.00025}
  eds_n0_grid:
    label: EdS, n = 0, grid
    family: scale_free
    omega_m: 1
    omega_lambda: 0
    spectrum: {n: 0, delta2_kb: 0.003}
    box: 100
    load: grid
    seed: 7
    softening: 0.064
    outputs: [0.025, 0.1, 0.2, 0.3, 0.4, 0.5]
    published: {a_initial: 0.025, a_final: 0.50, steps: 1239, energy_error_pct: 0.50, eps_over_L: 0.00025}

  # Table 2: low-density power laws.
  flat_n-2:
    label: Flat, n = −2
    family: flat
    omega_m: 0.26
    omega_lambda: 0.74
    spectrum: {n: -2, delta2_kb: 0.0479}
    box: 100
    load: glass
    seed: 9
    softening: 0.064
    outputs: &low_density [0.025, 0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]
    published: {a_initial: 0.025, a_final: 1.0, steps: 1065, energy_error_pct: 0.05, eps_over_L: 0.00025}
  open_n-2:
    label: Open, n = −2
    family: open
    omega_m: 0.2
    omega_lambda: 0.0
    spectrum: {n: -2, delta2_kb: 0.0479}
    box: 100
    load: glass
    seed: 10
    softening: 0.064
    outputs: *low_density
    published: {a_initial: 0.025, a_final: 1.0, steps: 965, energy_error_pct: 0.09, eps_over_L: 0.00025}
  flat_n-1.5:
    label: Flat, n = −1.5
    family: flat
    omega_m: 0.26
    omega_lambda: 0.74
    spectrum: {n: -1.5, delta2_kb: 0.0240}
    box: 100
    load: glass
    seed: 11
    softening: 0.064
    outputs: *low_density
    published: {a_initial: 0.025, a_final: 1.0, steps: 971, energy_error_pct: 0.13, eps_over_L: 0.00025}
  open_n-1.5:
    label: Open, n = −1.5
    family: open
    omega_m: 0.2
    omega_lambda: 0.0
    spectrum: {n: -1.5, delta2_kb: 0.0240}
    box: 100
    load: glass
    seed: 12
    softening: 0.064
    outputs: *low_density
    published: {a_initial: 0.025, a_final: 1.0, steps: 965, energy_error_pct: 0.13, eps_over_L: 0.00025}
  flat_n-1:
    label: Flat, n = −1
    family: flat
    omega_m: 0.26
    omega_lambda: 0.74
    spectrum: {n: -1, delta2_kb: 0.0101}
    box: 100
    load: glass
    seed: 13
    softening: 0.064
    outputs: *low_density
    published: {a_initial: 0.025, a_final: 1.0, steps: 1342, energy_error_pct: 0.28, eps_over_L: 0.00025}
  open_n-1:
    label: Open, n = −1
    family: open
    omega_m: 0.2
    omega_lambda: 0.0
    spectrum: {n: -1, delta2_kb: 0.0101}
    box: 100
    load: glass
    seed: 14
    softening: 0.064
    outputs: *low_density
    published: {a_initial: 0.025, a_final: 1.0, steps: 965, energy_error_pct: 0.87, eps_over_L: 0.00025}
  flat_n0:
    label: Flat, n = 0
    family: flat
    omega_m: 0.26
    omega_lambda: 0.74
    spectrum: {n: 0, delta2_kb: 0.0003}
    box: 100
    load: glass
    seed: 15
    softening: 0.064
    outputs: *low_density
    published: {a_initial: 0.025, a_final: 1.0, steps: 1020, energy_error_pct: 0.86, eps_over_L: 0.00025}
  open_n0:
    label: Open, n = 0
    family: open
    omega_m: 0.2
    omega_lambda: 0.0
    spectrum: {n: 0, delta2_kb: 0.0003}
    box: 100
    load: glass
    seed: 16
    softening: 0.064
    outputs: *low_density
    published: {a_initial: 0.025, a_final: 1.0, steps: 967, energy_error_pct: 1.86, eps_over_L: 0.00025}

  # Table 3: CDM, at z = 3, 2, 1, 0.5 and 0. The published spectral parameters are Table 4.
  scdm_large:
    label: SCDM, large box
    family: cdm_large
    omega_m: 1.0
    omega_lambda: 0.0
    h: 0.5
    spectrum: {gamma: 0.50, sigma_8: 0.51}
    box: 239.5
    load: glass
    seed: 17
    softening: 0.038
    outputs: &cdm [0.25, 0.3333333333, 0.5, 0.6666666667, 1.0]
    published: {k_sigma: 0.574, n_eff: -1.455, curvature: 0.411}
  scdm_small:
    label: SCDM, small box
    family: cdm_small
    omega_m: 1.0
    omega_lambda: 0.0
    h: 0.5
    spectrum: {gamma: 0.50, sigma_8: 0.60}
    box: 84.55
    load: glass
    seed: 18
    softening: 0.1
    outputs: *cdm
  taucdm_large:
    label: τCDM, large box
    family: cdm_large
    omega_m: 1.0
    omega_lambda: 0.0
    h: 0.5
    spectrum: {gamma: 0.21, sigma_8: 0.51}
    box: 239.5
    load: glass
    seed: 19
    softening: 0.038
    outputs: *cdm
    published: {k_sigma: 0.735, n_eff: -1.850, curvature: 0.305}
  taucdm_small:
    label: τCDM, small box
    family: cdm_small
    omega_m: 1.0
    omega_lambda: 0.0
    h: 0.5
    spectrum: {gamma: 0.21, sigma_8: 0.60}
    box: 84.55
    load: glass
    seed: 20
    softening: 0.1
    outputs: *cdm
  lcdm_large:
    label: ΛCDM, large box
    family: cdm_large
    omega_m: 0.3
    omega_lambda: 0.7
    h: 0.7
    spectrum: {gamma: 0.21, sigma_8: 0.90}
    box: 239.5
    load: glass
    seed: 21
    softening: 0.038
    outputs: *cdm
    published: {k_sigma: 0.306, n_eff: -1.550, curvature: 0.384}
  lcdm_small:
    label: ΛCDM, small box
    family: cdm_small
    omega_m: 0.3
    omega_lambda: 0.7
    h: 0.7
    spectrum: {gamma: 0.21, sigma_8: 0.90}
    box: 141.3
    load: glass
    seed: 22
    softening: 0.1
    outputs: *cdm
  ocdm_large:
    label: OCDM, large box
    family: cdm_large
    omega_m: 0.3
    omega_lambda: 0.0
    h: 0.7
    spectrum: {gamma: 0.21, sigma_8: 0.85}
    box: 239.5
    load: glass
    seed: 23
    softening: 0.038
    outputs: *cdm
    published: {k_sigma: 0.332, n_eff: -1.581, curvature: 0.375}
  ocdm_small:
    label: OCDM, small box
    family: cdm_small
    omega_m: 0.3
    omega_lambda: 0.0
    h: 0.7
    spectrum: {gamma: 0.21, sigma_8: 0.85}
    box: 141.3
    load: glass
    seed: 24
    softening: 0.1
    outputs: *cdm
