description: Patton and Timmermann's bounds across horizons.
type: object
additionalProperties: false
required: [series, first_target, last_target, horizons, outcome_after, draws, variants, replications]
properties:
  series:
    description: Our name of each series, and its sheet in the Greenbook file.
    type: object
    minProperties: 1
    additionalProperties: {type: string}
  first_target: &quarter
    description: A quarter, such as 1982Q1.
    type: string
    pattern: "^\\d{4}Q[1-4]$"
  last_target: *quarter
  horizons: &horizons
    description: Quarters ahead; 0 is the current quarter.
    type: array
    minItems: 2
    uniqueItems: true
    items: {type: integer, minimum: 0, maximum: 9}
  outcome_after: &outcome_after
    description: The outcome is the figure in the Greenbook so many quarters after the target.
    type: integer
    minimum: 1
    maximum: 4
  draws:
    description: Simulations behind the weights of each Wolak p-value.
    type: integer
    minimum: 100
  variants:
    description: Rows of the robustness table, each with the settings that it changes.
    type: object
    propertyNames: {not: {pattern: "^(main|(.*_)?robust)$"}}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        first_target: *quarter
        last_target: *quarter
        horizons: *horizons
        outcome_after: *outcome_after
  replications:
    description: Of the simulation, at the paper's effort.
    type: integer
    minimum: 1
