type: object
additionalProperties: false
required: [series, predictors, transforms, frequency, start, first_target, end, scheme, horizons,
  levels, draws, block_length, packaged]
properties:
  series: &series {type: array, minItems: 1, uniqueItems: true, items: {type: string, minLength: 1}}
  predictors: &predictors {type: array, uniqueItems: true, items: {type: string, minLength: 1}}
  transforms: {type: object, additionalProperties: {enum: [growth, difference, level]}}
  frequency: &frequency {enum: [monthly, quarterly]}
  start: &date {type: string, format: date}
  first_target: *date
  end: *date
  scheme: {enum: [recursive, rolling, fixed]}
  horizons: &horizons {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 1}}
  levels:
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  draws: {type: integer, minimum: 1}
  block_length: {type: integer, minimum: 1}
  packaged:
    type: object
    additionalProperties: false
    properties:
      series: *series
      predictors: *predictors
      frequency: *frequency
      start: *date
      first_target: *date
      end: *date
      horizons: *horizons
