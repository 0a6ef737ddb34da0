# The options are those of `forecheck check`; a test keeps the two in step.
description: Your own files of forecasts, each a study under its key.
type: [object, 'null']
propertyNames: {pattern: '^[A-Za-z][A-Za-z0-9_]{0,59}$'}
additionalProperties:
  type: object
  required: [file]
  additionalProperties: false
  properties:
    file: {description: 'the forecasts, a file or a folder', type: string, minLength: 1}
    observed: {description: 'the outcomes, if they are in another file', type: string, minLength: 1}
    regressors: {description: variables known at the origin, type: string, minLength: 1}
    tests:
      description: 'the families to run (default: all that fit)'
      anyOf:
      - type: [string, number]
      - type: array
        items:
          type: [string, number]
    size: {description: 'the significance level of the verdict (default: 0.05)', type: number}
    draws: {description: 'bootstrap draws (default: 1000, and more where the verdict needs them)',
      type: integer}
    block_length: {description: 'of the bootstrap (default: by dates and horizon)', type: integer}
    delay: {description: periods from a date until its outcome is known, type: integer}
    min_history: {description: 'outcomes that a recalibrating line needs (default: 30+)', type: integer}
    benchmark:
      description: 'the model to compare others with (default: the first)'
      type: [string, number]
    seed: {description: 'of every random draw (default: 0)', type: integer}
    columns:
      description: 'name a column, as observed=r_t; roles: date, origin, horizon, level, forecast,
        observed, series, model, sample, lower, upper, sd, variance, skew, shortfall'
      type: object
      additionalProperties:
        anyOf:
        - type: [string, number]
        - type: array
          items:
            type: [string, number]
    outcome_columns:
      description: 'the same for the file of outcomes; roles: date, observed, series, vintage'
      type: object
      additionalProperties:
        anyOf:
        - type: [string, number]
        - type: array
          items:
            type: [string, number]
    wide:
      description: 'what several columns of forecasts stand for (default: by their names)'
      enum: [level, horizon, model, sample]
    level:
      description: the quantile level, where the file has none, as 0.025; or one for each column
      anyOf:
      - type: [string, number]
      - type: array
        items:
          type: [string, number]
    interval: {description: 'the width between lower and upper bounds, as 80', type: number}
    value_at_risk: {description: 'the forecasts are VaR of returns or profits: the lower tail, even
        if written as a positive loss or at the level 0.99', type: boolean}
    horizon: {description: 'the horizon, where the file has none (default: 1)', type: integer}
    issued_every:
      description: 'forecasts come in blocks: day, week, month, quarter, year, or a number of periods'
      type: [string, number]
    shift: {description: the forecasts are for this many periods after their dates, type: integer}
    where:
      description: keep only these rows, as location=US or horizon=1,2
      type: object
      additionalProperties:
        anyOf:
        - type: [string, number]
        - type: array
          items:
            type: [string, number]
    frequency:
      description: 'the period that a horizon counts (default: the spacing of the dates)'
      enum: [hour, day, trading_day, week, month, quarter, year]
    release:
      description: 'of outcomes with vintages: first, a number, or latest (default)'
      type: [string, number]
    aggregate:
      description: how finer outcomes make one period of the forecasts
      enum: [mean, sum, last]
    transform:
      description: apply to forecasts and outcomes alike
      enum: [difference, growth, log_growth, annualised_growth, yearly_growth, log]
    outcome_transform:
      description: apply to the outcomes alone, to put them in the units of the forecasts
      enum: [difference, growth, log_growth, annualised_growth, yearly_growth, log, negate, square,
        none]
    date_order:
      description: how to read 01/02/2020
      enum: [dmy, mdy]
    decimal:
      description: the decimal mark in 1,234 or 1.234
      enum: [point, comma]
    encoding:
      description: the code page of a file that is not Unicode, as cp1251
      type: [string, number]
    sheet:
      description: the sheet of a workbook; a second names that of the outcomes
      anyOf:
      - type: [string, number]
      - type: array
        items:
          type: [string, number]
    timezone:
      description: of times that name none, as Europe/Berlin or +02:00
      type: [string, number]
    regressor_columns:
      description: 'the regressors to use (default: all)'
      anyOf:
      - type: [string, number]
      - type: array
        items:
          type: [string, number]
    regressor_transform:
      description: apply to the regressors
      enum: [difference, growth, log_growth, annualised_growth, yearly_growth, log]
