# The top level of the config. Each study's section has its own schema in this folder.
type: object
additionalProperties: false
required: [data, vintage, effort, results, store, seed]
properties:
  data: {type: string, minLength: 1}
  vintage: {type: string}
  effort: {enum: [quick, paper, thorough]}
  results: {type: string, minLength: 1}
  store: {type: string, minLength: 1}
  seed: {type: integer, minimum: 0}
