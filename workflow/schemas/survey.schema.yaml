$schema: https://json-schema.org/draft/2020-12/schema
description: "The cosmologies of `analysis: survey`. Each one's boxes follow from its spectrum."
type: object
additionalProperties: false
required: [redshifts, samples]
properties:
  redshifts:
    description: Where the power is measured, in any order.
    type: array
    minItems: 1
    maxItems: 20
    uniqueItems: true
    items: {type: number, minimum: 0, maximum: 8}
  samples:
    description: Sets of cosmologies, by name.
    type: object
    minProperties: 1
    maxProperties: 10
    propertyNames: {type: string, pattern: "^[a-z][a-z0-9]{0,30}$"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [cosmologies, seed, ranges]
      properties:
        cosmologies:
          description: How many to draw. Raising this adds to them, and changes none.
          type: integer
          minimum: 0
          maximum: 250
        seed:
          description: Fixes the cosmologies, and the phases of every box.
          type: integer
          minimum: 0
          maximum: 100000
        doubled:
          description: So many cosmologies test the splice with a run of twice the particles per side. Default 0.
          type: integer
          minimum: 0
        controls:
          description: "So many cosmologies repeat their twins with `accuracy: high`. Default 0."
          type: integer
          minimum: 0
        repeated:
          description: So many cosmologies get a second ladder with other phases, to show the noise of one. Default 0.
          type: integer
          minimum: 0
        ranges:
          description: The lowest and the highest value of each parameter.
          type: object
          additionalProperties: false
          required: [omega_m, omega_b, omega_k, h, n_s, m_nu, w0, wa]
          properties:
            omega_m: {$ref: "design.schema.yaml#/properties/ranges/properties/omega_m"}
            omega_b: {$ref: "design.schema.yaml#/properties/ranges/properties/omega_b"}
            h: {$ref: "design.schema.yaml#/properties/ranges/properties/h"}
            n_s: {$ref: "design.schema.yaml#/properties/ranges/properties/n_s"}
            sigma_8: {$ref: "design.schema.yaml#/properties/ranges/properties/sigma_8"}
            m_nu: {$ref: "design.schema.yaml#/properties/ranges/properties/m_nu"}
            w0: {$ref: "design.schema.yaml#/properties/ranges/properties/w0"}
            wa: {$ref: "design.schema.yaml#/properties/ranges/properties/wa"}
            w_pivot: {$ref: "design.schema.yaml#/properties/ranges/properties/w_pivot"}
            a_s:
              $ref: "design.schema.yaml#/$defs/range"
              items:
                {type: number, minimum: 1.0e-10, maximum: 1.0e-8, description: The primordial amplitude at k = 0.05/Mpc.}
            omega_k:
              $ref: "design.schema.yaml#/$defs/range"
              items: {type: number, minimum: -0.3, maximum: 0.5, description: The curvature today.}
