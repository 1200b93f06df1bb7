# The runs behind refit3, with boxes scaled to each cosmology: see docs/refit3.md.
analysis: survey
particles_per_side: 128
threads: 4
keep_snapshots: false
library: []
initial: {order: 3, amplitudes: fixed}
correction: {discreteness: none}

survey:
  redshifts: [0, 0.25, 0.55, 1, 1.5, 2.2, 3, 4.3, 6]
  samples:
    # The prior of DES Y3, with curvature.
    prior:
      cosmologies: 48
      seed: 11
      doubled: 1
      controls: 4
      repeated: 3
      ranges:
        omega_m: [0.1, 0.9]
        omega_b: [0.03, 0.07]
        omega_k: [-0.2, 0.2]
        h: [0.55, 0.91]
        n_s: [0.87, 1.07]
        a_s: [0.5e-9, 5.0e-9]
        m_nu: [0, 0.6]
        w0: [-2, -0.33]
        wa: [0, 0]
    # Where chains spend most of their time. A low Omega_m has a higher amplitude here than the prior gives it.
    middle:
      cosmologies: 32
      seed: 12
      doubled: 1
      controls: 4
      repeated: 3
      ranges:
        omega_m: [0.13, 0.6]
        omega_b: [0.03, 0.07]
        omega_k: [-0.15, 0.15]
        h: [0.55, 0.85]
        n_s: [0.9, 1.03]
        sigma_8: [0.5, 1.3]
        m_nu: [0, 0.5]
        w0: [-1.5, -0.55]
        wa: [-1.8, 0.5]
        w_pivot: [-1.7, -0.53]
    planck:
      cosmologies: 12
      seed: 13
      doubled: 1
      controls: 4
      repeated: 3
      ranges:
        omega_m: [0.25, 0.38]
        omega_b: [0.044, 0.054]
        omega_k: [0, 0]
        h: [0.64, 0.73]
        n_s: [0.93, 1]
        sigma_8: [0.72, 0.9]
        m_nu: [0, 0.15]
        w0: [-1.2, -0.75]
        wa: [-0.7, 0.3]
