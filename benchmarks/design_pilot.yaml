# For the design preset: its middle cosmology ten times over, with other phases each time and an eighth of the particles.
particles_per_side: 64
threads: 1
design:
  cosmologies: 10
  seed: 0
  ranges:
    omega_m: [0.325, 0.325]
    omega_b: [0.05, 0.05]
    h: [0.67, 0.67]
    n_s: [0.96, 0.96]
    sigma_8: [0.85, 0.85]
    m_nu: [0.15, 0.15]
    w0: [-0.85, -0.85]
    wa: [-0.65, -0.65]
  boxes:
    - {box: 400, doubled: 2}
    - {box: 200, doubled: 2}
    - {box: 100, doubled: 2}
    - {box: 50, last_z: 0.75, doubled: 2}
    - {box: 25, last_z: 2, doubled: 2}
