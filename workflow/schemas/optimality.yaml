type: object
additionalProperties: false
required: [replications]
properties:
  replications: {type: integer, minimum: 40}
