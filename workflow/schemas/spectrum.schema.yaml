$schema: https://json-schema.org/draft/2020-12/schema
description: A linear spectrum at a = 1. Give `n` and `delta2_kb`, or `gamma` and `sigma_8`, or `table`.
type: object
additionalProperties: false
properties:
  n:
    description: The index of a power law, P ∝ k^n. σ(R) diverges for n ≤ −3.
    type: number
    exclusiveMinimum: -3
    maximum: 4
  delta2_kb:
    description: The power law's Δ² at the box wavenumber.
    type: number
    exclusiveMinimum: 0
  gamma:
    description: The shape parameter Γ of the spectrum of Efstathiou, Bond & White (1992).
    type: number
    exclusiveMinimum: 0
  sigma_8:
    description: The top-hat σ at 8 Mpc/h. With `table` it is optional, and rescales the table.
    type: number
    exclusiveMinimum: 0
  table:
    description: A table of k and P as text, .npy or .npz, such as CAMB's or CLASS's; or a CosmoSIS folder.
    type: string
    format: path
  z:
    description: The table's own redshift, from which it is grown to a = 1. Default, from its header, else 0.
    type: number
    minimum: 0
  columns:
    description: The table's columns of k and of power, by number from 1 or by name.
    type: array
    minItems: 2
    maxItems: 2
    items: {type: [integer, string]}
  log:
    description: The base of the logarithms, if the table holds those.
    enum: ["10", e]
  delta2:
    description: Whether the table holds Δ² instead of P.
    type: boolean
  k_unit:
    description: The unit of the table's k, which fixes that of P. Default, from its header, else h/Mpc.
    enum: [h/Mpc, 1/Mpc]
  h:
    description: Converts a table in 1/Mpc.
    type: number
    exclusiveMinimum: 0
    maximum: 2
