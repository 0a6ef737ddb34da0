type: object
additionalProperties: false
required: [release]
properties:
  release: {type: integer, minimum: 2, maximum: 120}
