# Two ladders at the cosmology sa16 of the set `direct`. They are in no fit.
preset: survey
survey:
  samples:
    check:
      cosmologies: 1
      seed: 16
      repeated: 1
      ranges:
        omega_m: [0.15249, 0.15249]
        omega_b: [0.067389, 0.067389]
        omega_k: [0, 0]
        h: [0.75222, 0.75222]
        n_s: [1.0508, 1.0508]
        a_s: [3.8082e-9, 3.8082e-9]
        m_nu: [0.15936, 0.15936]
        w0: [-1.8733, -1.8733]
        wa: [0, 0]
