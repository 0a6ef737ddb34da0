description: Schmidt, Katzfuss and Gneiting's state-dependent quantiles and expectiles.
type: object
additionalProperties: false
required: [replications]
properties:
  replications:
    description: Of each simulation, at the paper's effort.
    type: integer
    minimum: 1
