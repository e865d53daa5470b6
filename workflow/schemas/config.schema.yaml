$schema: https://json-schema.org/draft/2020-12/schema
description: The configuration of copulanet. config/config.yaml holds the defaults.
type: object
additionalProperties: false

$defs:
  margins:
    description: How observations are placed on the latent axis.
    enum: [calibrated, heterocop]
  fraction: { type: number, minimum: 0, maximum: 1 }
  count: { type: integer, minimum: 1 }
  type: { enum: [continuous, discrete] }
  normalise: { enum: [deseq2, poscounts, none] }
  rounding: { enum: [up, nearest, none] }
  text: { type: string, minLength: 1 }
  variable: { type: string, description: Put it in quotes }
  layer:
    description: A file, or a file with its settings.
    type: [string, object]
    additionalProperties: false
    required: [file]
    properties:
      file: { $ref: "#/$defs/text" }
      samples_in: { enum: [rows, columns] }
      type: { $ref: "#/$defs/type" }
      types:
        type: object
        propertyNames: { $ref: "#/$defs/variable" }
        additionalProperties: { $ref: "#/$defs/type" }
      categories:
        description: For a text variable, its values in rising order.
        type: object
        propertyNames: { $ref: "#/$defs/variable" }
        additionalProperties:
          { type: array, items: { type: [string, number] }, minItems: 2, uniqueItems: true }
      exclude: { type: array, items: { type: string } }
      normalise: { $ref: "#/$defs/normalise" }
      rounding: { $ref: "#/$defs/rounding" }
      top: { $ref: "#/$defs/count" }
      min_carriers: { $ref: "#/$defs/count" }
      sequenced: { $ref: "#/$defs/text" }
      all_variants: { type: boolean }
      encoding: { $ref: "#/$defs/text" }
      delimiter: { $ref: "#/$defs/text" }
      decimal: { enum: [".", ","] }
      sheet: { $ref: "#/$defs/text" }
      id_column: { $ref: "#/$defs/text" }
  dataset:
    type: object
    additionalProperties: false
    required: [layers]
    properties:
      layers:
        type: object
        minProperties: 1
        propertyNames:
          { type: string, pattern: '^[^:\x00-\x1f]+$', description: Use text without a colon }
        additionalProperties: { $ref: "#/$defs/layer" }
      match: { enum: [exact, tcga] }
      tcga_tissue: { enum: [tumour, normal] }
      keep_samples: { enum: [common, all] }
      repeated_samples: { enum: [error, mean, first] }
      margins: { $ref: "#/$defs/margins" }

properties:
  datasets:
    description: The user's own tables, by the name of their folder of results.
    type: object
    propertyNames:
      type: string
      pattern: '^(?!(paper|icgc|demo|simulations|calibration|README.md|reproduction.tsv)$)[A-Za-z0-9][A-Za-z0-9_.-]*$'
      description: Use letters, digits, _ . and -, and not the name of a built-in target
    additionalProperties: { $ref: "#/$defs/dataset" }
  mirror:
    description: A folder that holds the downloads, by file name.
    type: [string, "null"]
  seed:
    description: Seeds everything that is random.
    type: integer
    minimum: 0
  paper:
    type: object
    additionalProperties: false
    properties:
      url: { type: string, description: Where the authors' table is. }
      sha256: { type: string, pattern: "^[0-9a-f]{64}$", description: Its checksum. }
      margins: { $ref: "#/$defs/margins" }
  icgc:
    type: object
    additionalProperties: false
    properties:
      project: { type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$", description: A project code. }
      release: { $ref: "#/$defs/count" }
      endpoint: { type: string, pattern: "^https?://", description: The S3 server. }
      bucket: { type: string }
      transfers: { type: integer, minimum: 1, maximum: 64, description: Parallel downloads. }
      margins: { $ref: "#/$defs/margins" }
  ensembl:
    type: object
    additionalProperties: false
    properties:
      gtf: { type: string, minLength: 1, description: The address of the gene annotation. }
  prepare:
    type: object
    additionalProperties: false
    properties:
      specimen_types:
        description: A specimen is kept if its type starts with one of these.
        type: array
        items: { type: string }
        minItems: 1
      replicates: { enum: [mean, median] }
      normalise: { $ref: "#/$defs/normalise" }
      size_factors_from: { enum: [cohort, all] }
      rounding: { $ref: "#/$defs/rounding" }
      donors: { enum: [common, all] }
      genes: { enum: [common, all] }
      min_carriers: { $ref: "#/$defs/count" }
  demo:
    type: object
    additionalProperties: false
    properties:
      margins: { $ref: "#/$defs/margins" }
  simulations:
    type: object
    additionalProperties: false
    properties:
      replicates: { type: integer, minimum: 2 }
      batches: { $ref: "#/$defs/count", description: Jobs for each study. }
  tiles:
    type: object
    additionalProperties: false
    properties:
      size:
        description: Variables along a tile's side; null sizes it from the data.
        type: [integer, "null"]
        minimum: 2
        maximum: 4096
      max_jobs: { $ref: "#/$defs/count", description: The most jobs that share the tiles. }
  edges:
    type: object
    additionalProperties: false
    properties:
      max_q: { $ref: "#/$defs/fraction" }
      min_abs_rho: { $ref: "#/$defs/fraction" }
      pooled: { type: boolean, description: Correct all pairs as one family. }
      max_rows: { $ref: "#/$defs/count", description: The cap on edges.tsv and network.graphml. }
  network:
    type: object
    additionalProperties: false
    properties:
      resolution: { type: number, exclusiveMinimum: 0, description: Of the modules. }
      nearest_correlation: { type: boolean }
      direct_links: { type: boolean }
      ebic_gamma: { type: number, minimum: 0 }
  figures:
    type: object
    additionalProperties: false
    properties:
      thresholds:
        description: A network is drawn for each.
        type: array
        items: { $ref: "#/$defs/fraction" }
        minItems: 1
        maxItems: 9
        uniqueItems: true
      hub_threshold: { $ref: "#/$defs/fraction", description: A hub's edges have rho above this. }
      hub_degree: { type: integer, minimum: 0, description: A hub has more edges than this. }
