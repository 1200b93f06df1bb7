$schema: https://json-schema.org/draft/2020-12/schema
description: "The cosmologies and boxes of `analysis: design`."
type: object
additionalProperties: false
required: [cosmologies, seed, ranges, redshifts, boxes]
properties:
  cosmologies:
    description: How many to draw. Raising this adds to them, and changes none.
    type: integer
    minimum: 1
    maximum: 250
  seed:
    description: Fixes the cosmologies, and the phases of every box.
    type: integer
    minimum: 0
    maximum: 100000
  ranges:
    description: The lowest and the highest value of each parameter. All the universes are flat.
    type: object
    additionalProperties: false
    required: [omega_m, omega_b, h, n_s, sigma_8, m_nu, w0, wa, w_pivot]
    properties:
      omega_m:
        $ref: "#/$defs/range"
        items: {type: number, minimum: 0.1, maximum: 1, description: The density of all matter today.}
      omega_b:
        $ref: "#/$defs/range"
        items: {type: number, minimum: 0.01, maximum: 0.09, description: The density of baryons today.}
      h:
        $ref: "#/$defs/range"
        items: {type: number, minimum: 0.4, maximum: 1, description: The Hubble constant in 100 km/s/Mpc.}
      n_s:
        $ref: "#/$defs/range"
        items: {type: number, minimum: 0.8, maximum: 1.2, description: The index of the primordial spectrum.}
      sigma_8:
        $ref: "#/$defs/range"
        items: {type: number, minimum: 0.3, maximum: 2, description: The linear σ of all matter at 8 Mpc/h today.}
      m_nu:
        $ref: "#/$defs/range"
        items: {type: number, minimum: 0, maximum: 1, description: The sum of three equal neutrino masses in eV.}
      w0:
        $ref: "#/$defs/range"
        items: {type: number, minimum: -3, exclusiveMaximum: 0, description: Dark energy has w = w0 + wa (1 - a).}
      wa:
        $ref: "#/$defs/range"
        items: {type: number, minimum: -5, maximum: 3, description: Dark energy has w = w0 + wa (1 - a).}
      w_pivot:
        $ref: "#/$defs/range"
        items: {type: number, description: "Only draws with w0 + wa / 3, which is w at z = 0.5, in this range are kept."}
  redshifts:
    description: Where the power is measured, in any order.
    type: array
    minItems: 1
    maxItems: 20
    uniqueItems: true
    items: {type: number, minimum: 0, maximum: 5}
  boxes:
    description: Each cosmology's boxes, from the largest down. Each is half the one before.
    type: array
    minItems: 2
    maxItems: 6
    items:
      type: object
      additionalProperties: false
      required: [box]
      properties:
        box:
          description: The side of the box in Mpc/h.
          type: number
          exclusiveMinimum: 0
          maximum: 4000
        last_z:
          description: The box leaves out the redshifts below this. Default 0.
          type: number
          minimum: 0
        doubled:
          description: So many cosmologies run this box again, with twice the particles per side. Default 0.
          type: integer
          minimum: 0
$defs:
  range: {type: array, minItems: 2, maxItems: 2}
