$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  preset:
    description: A preset of `config/presets/`, or a YAML file of your own. Its name is that of the folder of results.
    type: string
  from_archive:
    description: Take the measurements of the preset's runs from the archive instead of simulating them.
    type: boolean
  analysis:
    description: What is made from the runs, the paper's fit and figures, one of three refits, or converged power laws.
    enum: [paper, calibration, design, survey, self_similar]
  design:
    $ref: design.schema.yaml
  survey:
    $ref: survey.schema.yaml
  particles_per_side:
    description: The cube root of each run's particle count.
    type: integer
    minimum: 16
    maximum: 1024
    multipleOf: 2
  threads:
    description: Threads, or MPI ranks, for each job that handles particles. `--cores` caps it.
    type: integer
    minimum: 1
    maximum: 65536
  keep_snapshots:
    description: If false, initial conditions and snapshots are deleted once measured.
    type: boolean
  library:
    description: Which of the paper's 24 runs to include, as `all` or a list of names, which may be empty.
    anyOf:
      - enum: [all]
      - {type: array, uniqueItems: true, items: {type: string}}
  runs:
    description: Simulations by name. A name from the library changes that run, and a new name adds one.
    type: object
    maxProperties: 1000
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: run.schema.yaml}
  sources:
    description: Snapshots or measured spectra from elsewhere, by name.
    type: object
    maxProperties: 1000
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: source.schema.yaml}
  glass_seed:
    description: The seed of the glass, which all glass runs share.
    type: integer
    minimum: 0
    maximum: 4294967295
  initial:
    type: object
    additionalProperties: false
    properties:
      order:
        description: The order of the initial displacements. 1 is Zel'dovich's, as in the paper, 2 is 2LPT and 3 is 3LPT.
        type: integer
        minimum: 1
        maximum: 3
      plt_target_z:
        description: The redshift at which the waves of a grid load are to have a fluid's amplitude. Default, no correction.
        type: number
        minimum: 0
        maximum: 9999
      amplitudes:
        description: Draw each mode's amplitude at random, as the paper does, or fix it at its rms.
        enum: [random, fixed]
  power:
    type: object
    additionalProperties: false
    properties:
      interlace:
        description: Measure the runs on two meshes half a cell apart, which cancels the strongest aliases.
        type: boolean
  engine:
    description: The gravity solver, ours or your own GADGET-4.
    enum: [treepm, gadget4]
  accuracy:
    description: Trades the solver's speed for its error.
    enum: [fast, default, high, reference]
  gadget4:
    type: object
    additionalProperties: false
    properties:
      binary:
        description: The path of the GADGET-4 executable.
        type: string
        format: path
      launcher:
        description: The words that start an MPI program. The number of ranks is added after them.
        type: array
        minItems: 1
        items: {type: string}
      memory_per_rank_mb:
        description: GADGET-4's `MaxMemSize`. Default, from the particle count and its mesh.
        type: integer
        minimum: 50
  correction:
    type: object
    additionalProperties: false
    properties:
      discreteness:
        description: Subtract glass or shot noise as the paper does, or leave the power raw.
        enum: [paper, none]
  cuts:
    type: object
    additionalProperties: false
    properties:
      min_modes:
        description: Bins with fewer Fourier modes stay out of the fit.
        type: integer
        minimum: 1
  fit:
    type: object
    additionalProperties: false
    properties:
      library:
        description: If false, the library's runs are only compared with the fit.
        type: boolean
  style:
    description: A matplotlib style file, which every figure of the workflow follows.
    type: string
    format: path
$defs:
  name:
    description: A name becomes a folder, so it takes up to 64 letters, digits and `_ . + -`. Put other text in `label`.
    pattern: ^[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}(?!\n)$
