description: Corradi, Fosten and Gutknecht's comparison of models by conditional coverage.
type: object
additionalProperties: false
required: [start, end, horizons, levels, draws, replications]
properties:
  start:
    description: The first date of the growth-at-risk application.
    type: string
    pattern: &date "^\\d{4}-\\d{2}-\\d{2}$"
  end:
    description: Its last date. The first half of the sample estimates, the second evaluates.
    type: string
    pattern: *date
  horizons:
    description: Its horizons, in quarters for gdp and in months for ip.
    type: object
    minProperties: 1
    propertyNames: {enum: [gdp, ip]}
    additionalProperties:
      type: array
      minItems: 1
      uniqueItems: true
      items: {type: integer, minimum: 1}
  levels:
    description: Its quantile levels.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  draws:
    description: Bootstrap draws of each reality check on real data.
    type: integer
    minimum: 1
  replications:
    description: Of Tables 1-3, at the paper's effort. Our own designs get half as many.
    type: integer
    minimum: 1
