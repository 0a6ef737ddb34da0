type: object
additionalProperties: false
required: [tickers, returns, start, end, model, scheme, window, target, horizons, levels, paths,
  draws, block_length, variants]
properties:
  tickers: {type: array, minItems: 1, uniqueItems: true, items: {type: string, minLength: 1}}
  returns: &returns {enum: [open_to_close, close_to_close]}
  start: &date {type: string, format: date}
  end: *date
  model: &model {enum: [garch, gjr]}
  scheme: &scheme {enum: [recursive, rolling, fixed]}
  window: &window {type: integer, minimum: 50}
  target: &target {enum: [daily, cumulative]}
  horizons: &horizons {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 1}}
  levels: &levels
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  paths: &paths {type: integer, minimum: 2}
  draws: &count {type: integer, minimum: 1}
  block_length: *count
  variants:
    type: object
    propertyNames: {pattern: "^[a-z0-9_]+$", not: {enum: [main, extended]}}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        returns: *returns
        start: *date
        end: *date
        model: *model
        scheme: *scheme
        window: *window
        target: *target
        horizons: *horizons
        levels: *levels
        paths: *paths
        draws: *count
        block_length: *count
