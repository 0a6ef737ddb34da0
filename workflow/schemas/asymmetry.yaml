description: Elliott, Komunjer and Timmermann's tests under flexible loss.
type: object
additionalProperties: false
required: [earlier_ends, replications]
properties:
  earlier_ends:
    description: Besides all years, CBO's projections are tested up to each of these fiscal years.
    type: array
    uniqueItems: true
    items: {type: integer, minimum: 2007}
  forecasts:
    description: >-
      A forecast table of the paper's IMF and OECD data, to test and score in place of CBO's. Its
      series are named like "IMF Canada"; horizon 1 is the current year and 2 the year ahead.
    type: string
  replications:
    description: Of the simulation, at the paper's effort.
    type: integer
    minimum: 1
