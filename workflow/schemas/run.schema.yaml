$schema: https://json-schema.org/draft/2020-12/schema
description: One simulation.
# A key that moves particles needs a `default` here, or in Cosmology: that is what older archives mean by lacking it.
type: object
additionalProperties: false
required: [omega_m, spectrum, box, seed, outputs]
properties:
  label:
    description: What figures and the report call the run. Default, its name.
    type: string
    maxLength: 200
  family:
    description: Which of the paper's figures and fit windows apply. Leave it out for a run of your own.
    enum: [scale_free, open, flat, cdm_large, cdm_small, discreteness, user]
    default: user
  use:
    description: Whether the run joins the fit (the default) or is only compared with it.
    enum: [fit, compare]
    default: fit
  overlay:
    description: The paper's figures on which to draw these data too, such as `[fig15]`.
    type: array
    items: {type: string}
  omega_m:
    description: The density of all matter at a = 1.
    type: number
    exclusiveMinimum: 0
    maximum: 10
  omega_lambda:
    description: The density of dark energy at a = 1. Default, flat.
    type: number
    minimum: -10
    maximum: 10
  w0:
    description: The equation of state of dark energy is w0 + wa (1 - a). Default -1.
    type: number
    minimum: -3
    exclusiveMaximum: 0
  wa:
    description: See w0. Default 0.
    type: number
    minimum: -5
    maximum: 3
  omega_nu:
    description: The part of omega_m in massive neutrinos, which stay smooth. Spectra are then those of cold matter. Default 0.
    type: number
    minimum: 0
    maximum: 10
  h:
    description: The Hubble constant in 100 km/s/Mpc. Default 0.7. Nothing in Mpc/h depends on it.
    type: number
    exclusiveMinimum: 0
    maximum: 2
  spectrum:
    $ref: spectrum.schema.yaml
  box:
    description: The side of the box in Mpc/h.
    type: number
    exclusiveMinimum: 0
  load:
    description: The unperturbed particle load. A rough glass is relaxed only as far as the paper's.
    enum: [glass, rough_glass, grid]
    default: glass
  seed:
    description: Fixes the amplitude and phase of each mode, whatever the particle count.
    type: integer
    minimum: 0
    maximum: 4294967295
  phases:
    description: With `reversed`, every mode changes sign, which pairs the run with a `direct` one of the same seed.
    enum: [direct, reversed]
    default: direct
  half_resolution:
    description: Use half as many particles per side. Beside a full run of the same seed, it measures resolution errors.
    type: boolean
    default: false
  softening:
    description: The softening in particle spacings, the paper's f.
    type: number
    minimum: 0.005
    maximum: 0.25
    default: 0.064
  accuracy:
    description: The solver's accuracy for this run alone. Default, that of the config.
    enum: [fast, default, high, reference]
  outputs:
    description: The scale factors at which the spectrum is measured, in any order.
    type: array
    minItems: 1
    maxItems: 200
    uniqueItems: true
    items: {type: number, minimum: 0.0001, maximum: 10}
  correlation:
    description: Also measure the correlation function at each output.
    type: boolean
    default: false
  published:
    description: The run's row in the paper's tables, shown beside our values. It changes no result.
    type: object
    additionalProperties: {type: number}
    default: {}
