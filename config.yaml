# Change a setting here, in a file given with --configfile, or on the command line:
#   ./run --config data=online macro.block_length=8
# docs/config.md explains every key.

data: packaged         # packaged | online | a folder of downloaded data
vintage: "2022-03-08"  # of FRED's data: a date, or latest
effort: paper          # replications: quick | paper | thorough
results: results       # where output goes
store: data            # where snapshots of downloads are kept
seed: 0

# Fosten, Gutknecht and Pohle, section 6.1: GARCH forecasts of Value-at-Risk.
finance:
  tickers: ["^GSPC"]
  returns: open_to_close  # or close_to_close
  start: "2000-01-03"
  end: "2022-06-27"
  model: garch            # or gjr
  scheme: recursive       # or rolling, fixed
  window: 3000            # returns in the first fit
  target: daily           # or cumulative
  horizons: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  levels: [0.01, 0.025, 0.05]
  paths: 1000
  draws: 1000
  block_length: 10
  variants:               # rows of the robustness table; each changes some of the above
    block_5: {block_length: 5}
    block_20: {block_length: 20}
    to_2019: {end: "2019-12-31"}
    gjr: {model: gjr}
    close_to_close: {returns: close_to_close}

# Section 6.2: QADL forecasts of growth-at-risk.
macro:
  series: [CPIAUCSL, INDPRO, PAYEMS, PCEPILFE]  # FRED ids
  predictors: [NFCI]
  transforms: {}          # growth | difference | level, by id; series default to growth, predictors to level
  frequency: monthly      # or quarterly
  start: "1984-01-01"
  first_target: "2002-12-01"  # the first with all horizons from origins of 2001-12 on
  end: "2019-12-31"
  scheme: recursive
  horizons: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  levels: [0.1, 0.25, 0.5]
  draws: 1000
  block_length: 4
  packaged:               # replaces the above when data is packaged
    series: [cpi, realcons, realgdp, realinv]   # columns of statsmodels' macrodata
    predictors: [baa_aaa]
    frequency: quarterly
    start: "1959-04-01"
    first_target: "1984-01-01"
    end: "2009-09-30"
    horizons: [1, 2, 3, 4]

# Section 5: size and power of the tests.
optimality:
  replications: 1999

# Patton and Timmermann: bounds across horizons. With packaged data, the QADL medians are tested.
bounds:
  series: {growth: gRGDP, deflator: gPGDP, inflation: gPCPI}  # sheets of the Greenbook file
  first_target: "1982Q1"
  last_target: "2000Q4"
  horizons: [0, 1, 2, 3, 4, 5]
  outcome_after: 2        # the outcome is the figure in the Greenbook so many quarters later
  draws: 20000            # behind the weights of each Wolak p-value
  variants:               # rows of the robustness table; each changes some of the above
    first_estimate: {outcome_after: 1}
    to_2019: {last_target: "2019Q4"}
  replications: 1000

# Elliott, Komunjer and Timmermann: flexible loss. With packaged data, the QADL medians are tested.
asymmetry:
  earlier_ends: [2019]    # CBO's projections are also tested up to these fiscal years
  # forecasts: my.csv     # a forecast table of the paper's own data, if you hold it
  replications: 5000

# Schmidt, Katzfuss and Gneiting: unknown directives. With packaged data, the QADL medians are tested.
directive:
  replications: 2000

# Corradi, Fosten and Gutknecht: which model covers better. The finance and macro models above are
# compared on every kind of data; the growth-at-risk application needs FRED and Yahoo.
coverage:
  start: "1971-01-01"     # of the growth-at-risk application
  end: "2019-12-31"
  horizons: {gdp: [1, 4], ip: [3, 12]}  # quarters and months
  levels: [0.1, 0.2, 0.3]
  draws: 1999
  replications: 1999

# The macro study again, with each origin on the data of its day. It needs all vintages:
# FRED_API_KEY with data=online, or alfred/ in a data folder.
real_time:
  release: 3              # the outcomes of a robustness row, beside the first and the latest

# Your own forecasts. Each entry is a study, with the options of `forecheck check`:
#   own:
#     desk_var: {file: var.csv, columns: {observed: r_t}, level: 0.025}
#     survey: {file: survey.xlsx, observed: cpi.csv, regressors: nfci.csv}
own: {}
