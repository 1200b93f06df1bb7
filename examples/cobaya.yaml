# A short chain with our halofit inside CAMB: cobaya-run examples/cobaya.yaml
theory:
  camb:
    use_non_linear_ratio: true
  halofit_lab.plugins.cobaya.Halofit:
    model: refit3

# A made-up measurement, in place of your own likelihood: P = 1400 ± 70 Mpc³ at k = 0.5 / Mpc and z = 0.5.
likelihood:
  one_band:
    external: "lambda _self: -0.5 * ((_self.provider.get_Pk_interpolator().P(0.5, 0.5) - 1400) / 70) ** 2"
    requires:
      Pk_interpolator: {z: [0, 0.5, 1, 2], k_max: 2}

params:
  As: {prior: {min: 1.0e-9, max: 4.0e-9}, ref: 2.1e-9, proposal: 1.0e-10}
  ns: {prior: {dist: norm, loc: 0.965, scale: 0.004}, ref: 0.965, proposal: 0.004}
  H0: 67.4
  ombh2: 0.0224
  omch2: 0.12
  mnu: 0.06
  w: -0.9
  # This marginalises over the model's own error: the power is multiplied by exp(error_shift × σ(k, z)).
  error_shift: {prior: {dist: norm, loc: 0, scale: 1}, ref: 0, proposal: 1}

sampler:
  mcmc: {max_samples: 30, seed: 1}
output: chains/halofit
