# Written by scripts/describe-settings.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  seed: {description: Seeds all that is random., type: integer, minimum: 0, default: 2025}
  store:
    description: edges stores only the pairs that can become edges, in a fraction of the disk.
    enum: [all, edges]
    default: all
  edges:
    type: object
    additionalProperties: false
    properties:
      max_q: {description: An edge's largest q-value., type: number, minimum: 0, maximum: 1, default: 0.05}
      min_abs_rho: {description: An edge's least |rho|., type: number, minimum: 0, maximum: 1, default: 0.3}
      pooled: {description: 'Correct all pairs as one family, not each pair of layers alone.', type: boolean,
        default: false}
      max_rows: {description: The cap on edges.tsv and network.graphml., type: integer, minimum: 1, default: 250000}
  network:
    type: object
    additionalProperties: false
    properties:
      resolution: {description: Of the modules; higher gives smaller ones., type: number, exclusiveMinimum: 0,
        default: 1}
      nearest_correlation: {description: Also write the nearest valid correlation matrix., type: boolean,
        default: false}
      direct_links: {description: Also run the graphical lasso., type: boolean, default: false}
      ebic_gamma: {description: Higher gives fewer direct links., type: number, minimum: 0, default: 0.5}
  figures:
    type: object
    additionalProperties: false
    properties:
      thresholds:
        description: A network is drawn for each, by the paper's rule.
        type: array
        items: {type: number, minimum: 0, maximum: 1}
        minItems: 1
        maxItems: 9
        uniqueItems: true
        default: [0.3, 0.5, 0.7, 0.9]
      hub_threshold: {description: The paper's hubs have links above this rho., type: number, minimum: 0,
        maximum: 1, default: 0.7}
      hub_degree: {description: The paper's hubs have more links than this., type: integer, minimum: 0,
        default: 10}
  report:
    type: object
    additionalProperties: false
    properties:
      omit_sample_values: {description: 'Keep each sample''s values out of report.html, which then cannot
          plot an edge''s data.', type: boolean, default: false}
  mirror:
    description: A copy of ICGC's bucket, an earlier resources/ or the portal's files; no network.
    type: [string, 'null']
  tiles:
    type: object
    additionalProperties: false
    properties:
      size:
        description: Variables along a tile's side; null sizes it from the data.
        type: [integer, 'null']
        minimum: 2
        maximum: 4096
      max_jobs: {description: The most jobs that share the tiles., type: integer, minimum: 1, default: 64}
      linked_above: {description: 'Above this many variables, results stay in parts, and many jobs walk
          them.', type: integer, minimum: 1, default: 25000}
  paper:
    type: object
    additionalProperties: false
    properties:
      url: {description: Where the authors' table is., type: string, minLength: 1, default: 'https://raw.githubusercontent.com/ekaterinatomilina/Supplementary-material-for-Multi-omics-network-inference-with-a-Gaussian-copula-model/4b09667fc2150af6a499346993727d7209123c0f/data.csv'}
      sha256: {description: Its checksum., type: string, pattern: '^[0-9a-f]{64}$', default: bc15816d8ee568076fab692fc975cccb7be8ea08aeba129de9927afa910ffe24}
      margins:
        description: As for a dataset of your own.
        enum: [calibrated, heterocop]
        default: heterocop
  icgc:
    type: object
    additionalProperties: false
    properties:
      project: {description: A project code., type: string, pattern: '^[A-Za-z0-9][A-Za-z0-9_-]*$', default: BRCA-US}
      release: {description: Of ICGC's data., type: integer, minimum: 1, default: 28}
      endpoint: {description: The S3 server., type: string, pattern: '^https?://', default: 'https://object.genomeinformatics.org'}
      bucket: {description: The open bucket on it., type: string, minLength: 1, default: icgc25k-open}
      transfers: {description: Parallel downloads., type: integer, minimum: 1, maximum: 64, default: 8}
      margins:
        description: As for a dataset of your own.
        enum: [calibrated, heterocop]
        default: heterocop
      adjust_for:
        description: mutation:burden, rna:depth or both.
        type: array
        items: {type: string, minLength: 1}
        default: []
      hidden_factors: {description: As for a dataset of your own., type: integer, minimum: 0, default: 0}
  ensembl:
    type: object
    additionalProperties: false
    properties:
      gtf: {description: The genes; its genome build must be the mutations'., type: string, minLength: 1,
        default: 'https://ftp.ensembl.org/pub/release-75/gtf/homo_sapiens/Homo_sapiens.GRCh37.75.gtf.gz'}
  prepare:
    type: object
    additionalProperties: false
    properties:
      specimen_types:
        description: A specimen is kept if its type starts with one of these.
        type: array
        items: {type: string}
        minItems: 1
        default: [Primary tumour, Recurrent tumour, Metastatic tumour]
      replicates:
        description: How a donor's samples are joined.
        enum: [mean, median]
        default: mean
      normalise:
        description: As for a layer.
        enum: [deseq2, poscounts, none]
        default: deseq2
      size_factors_from:
        description: all downloads every donor's expression.
        enum: [cohort, all]
        default: cohort
      rounding:
        description: As for a layer.
        enum: [up, nearest, none]
        default: up
      donors:
        description: all keeps donors who lack a layer.
        enum: [common, all]
        default: common
      genes:
        description: all keeps genes that only RNA or only protein has.
        enum: [common, all]
        default: common
      min_carriers: {description: As for a layer., type: integer, minimum: 1, default: 2}
  demo:
    type: object
    additionalProperties: false
    properties:
      margins:
        description: As for a dataset of your own.
        enum: [calibrated, heterocop]
        default: calibrated
      adjust_for:
        description: mutation:burden, rna:depth or both.
        type: array
        items: {type: string, minLength: 1}
        default: []
      hidden_factors: {description: As for a dataset of your own., type: integer, minimum: 0, default: 0}
  simulations:
    type: object
    additionalProperties: false
    properties:
      replicates: {description: For simulations and calibration., type: integer, minimum: 2, default: 500}
      batches: {description: Jobs for each study; the results do not depend on it., type: integer, minimum: 1,
        default: 8}
  datasets:
    description: Your own tables, by the name of their folder of results.
    type: object
    propertyNames: {type: string, pattern: '^(?!(paper|icgc|demo|simulations|calibration|README.md|reproduction.tsv)$)[A-Za-z0-9][A-Za-z0-9_.-]*$',
      description: 'Use letters, digits, _ . and -, and not the name of a built-in target'}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [layers]
      properties:
        match:
          description: tcga matches barcodes by patient.
          enum: [exact, tcga]
          default: exact
        tcga_tissue:
          description: The samples that matching by patient keeps.
          enum: [tumour, normal]
          default: tumour
        keep_samples:
          description: With all, each pair uses the samples that it shares.
          enum: [common, all]
          default: common
        only_samples:
          description: Use only these samples. * and ? are wildcards.
          type: array
          items: {type: string, minLength: 1}
        drop_samples:
          description: Samples to leave out.
          type: array
          items: {type: string, minLength: 1}
        repeated_samples:
          description: What to do with a repeated sample id.
          enum: [error, mean, first]
          default: error
        sample_sheet:
          description: A table that describes the samples. Its reading is set like a layer's, named sheet.
          type: [string, object]
          minLength: 1
          additionalProperties: false
          required: [file]
          properties:
            file: {description: A table., type: string, minLength: 1}
            samples_in:
              description: Where the samples are. By default it is worked out, or asked.
              enum: [rows, columns]
            types:
              description: The type, by variable.
              type: object
              propertyNames: {type: string, description: Put it in quotes}
              additionalProperties:
                enum: [continuous, discrete]
            categories:
              description: A text variable's values, in rising order. In YAML, quote "yes" and "no".
              type: object
              propertyNames: {type: string, description: Put it in quotes}
              additionalProperties:
                type: array
                items:
                  type: [string, number]
                minItems: 2
                uniqueItems: true
            keep_columns:
              description: Read only these columns of the file, and its ids. * and ? are wildcards.
              type: array
              items: {type: string, minLength: 1}
            drop_columns:
              description: Columns of the file to leave out.
              type: array
              items: {type: string, minLength: 1}
            missing:
              description: Further codes for a missing value, such as Filtered, -9 or 0.
              type: array
              items:
                type: [string, number]
            encoding: {description: 'Of a text file, such as cp1252.', type: string, minLength: 1}
            delimiter: {description: Between the cells of a text file., type: string, minLength: 1}
            decimal:
              description: The decimal mark.
              enum: [., ',']
            sheet: {description: The worksheet of an xlsx file., type: string, minLength: 1}
            id_column: {description: The column that labels the rows., type: string, minLength: 1}
        adjust_for:
          description: Columns of the sample sheet, LAYER:burden or LAYER:depth.
          type: array
          items: {type: string, minLength: 1}
        hidden_factors: {description: Also adjust for this many leading components., type: integer, minimum: 0}
        margins:
          description: heterocop matches the paper and its R package.
          enum: [calibrated, heterocop]
          default: calibrated
        traits:
          description: Columns of the sample sheet to relate the modules to; by default, all that are
            not adjusted for.
          type: array
          items: {type: string, minLength: 1}
        gene_sets:
          description: GMT files, whose sets name the modules.
          type: array
          items: {type: string, minLength: 1}
        gtf: {description: 'A GTF file, which gives Ensembl ids their symbols.', type: string, minLength: 1}
        groups: {description: Compare the networks of this sheet column's groups., type: string, minLength: 1}
        layers:
          description: 'By name: a file, or a file with its settings.'
          type: object
          propertyNames: {type: string, pattern: '^[^:\x00-\x1f]+$', description: Use text without a colon}
          additionalProperties:
            type: [string, array, object]
            additionalProperties: false
            minLength: 1
            items: {type: string, minLength: 1}
            minItems: 1
            required: [file]
            properties:
              file:
                description: A table or container; or a folder, pattern or list of files, one a sample.
                type: [string, array]
                minLength: 1
                items: {type: string, minLength: 1}
                minItems: 1
              samples_in:
                description: Where the samples are. By default it is worked out, or asked.
                enum: [rows, columns]
              type:
                description: Inferred by default. As a flag, LAYER:VARIABLE=TYPE sets one variable's.
                enum: [continuous, discrete]
              types:
                description: The type, by variable.
                type: object
                propertyNames: {type: string, description: Put it in quotes}
                additionalProperties:
                  enum: [continuous, discrete]
              categories:
                description: A text variable's values, in rising order. In YAML, quote "yes" and "no".
                type: object
                propertyNames: {type: string, description: Put it in quotes}
                additionalProperties:
                  type: array
                  items:
                    type: [string, number]
                  minItems: 2
                  uniqueItems: true
              exclude:
                description: Variables to leave out.
                type: array
                items: {type: string}
              keep_columns:
                description: Read only these columns of the file, and its ids. * and ? are wildcards.
                type: array
                items: {type: string, minLength: 1}
              drop_columns:
                description: Columns of the file to leave out.
                type: array
                items: {type: string, minLength: 1}
              missing:
                description: Further codes for a missing value, such as Filtered, -9 or 0.
                type: array
                items:
                  type: [string, number]
              blanks:
                description: What an empty cell means; missing by default.
                enum: [missing, zero]
              long:
                description: The columns of a long table.
                type: array
                items: {type: string, minLength: 1}
                minItems: 3
                maxItems: 3
              mutations:
                description: The columns of a list of mutations.
                type: array
                items: {type: string, minLength: 1}
                minItems: 2
                maxItems: 3
              matrix: {description: 'Of an h5ad or h5mu file: one of its layers, or raw.', type: string,
                minLength: 1}
              modality: {description: Of a container with several; by default each is a layer., type: string,
                minLength: 1}
              normalise:
                description: Correct library sizes; clr is for shares of a whole. As a flag, LAYER alone
                  means deseq2.
                enum: [deseq2, poscounts, none, clr]
              rounding:
                description: Of normalised counts.
                enum: [up, nearest, none]
                default: up
              top: {description: 'Keep this many variables, those with most variance.', type: integer,
                minimum: 1}
              min_carriers: {description: Keep binary variables with this many carriers., type: integer,
                minimum: 1}
              sequenced: {description: 'The ids, one a line, of the samples that a MAF covers.', type: string,
                minLength: 1}
              all_variants: {description: Count a MAF's silent variants too., type: boolean, default: false}
              failed_variants: {description: Count the variants that a MAF's FILTER failed too., type: boolean,
                default: false}
              encoding: {description: 'Of a text file, such as cp1252.', type: string, minLength: 1}
              delimiter: {description: Between the cells of a text file., type: string, minLength: 1}
              decimal:
                description: The decimal mark.
                enum: [., ',']
              sheet: {description: The worksheet of an xlsx file., type: string, minLength: 1}
              id_column: {description: The column that labels the rows., type: string, minLength: 1}
          minProperties: 1
