description: Elliott, Komunjer and Timmermann's tests under flexible loss.
type: object
additionalProperties: false
required: [samples, forecasts, replications]
properties:
  samples:
    description: The last fiscal year of each sample of CBO's projections, or null for all years.
    type: object
    required: [main]
    propertyNames: {pattern: "^[A-Za-z0-9_]+$"}
    additionalProperties: {type: [integer, "null"], minimum: 2005}
  forecasts:
    description: >-
      A forecast table of the paper's IMF and OECD data, to test and score in place of CBO's. Its
      series are named like "IMF Canada"; horizon 1 is the current year and 2 the year ahead.
    type: [string, "null"]
  replications:
    description: Of the simulation, at the paper's effort.
    type: integer
    minimum: 1
