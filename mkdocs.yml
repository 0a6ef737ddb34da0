site_name: forecheck
site_description: Tests of whether quantile and point forecasts are optimal, across horizons
use_directory_urls: false  # so that site/index.html opens with no server
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/formulas.py]
extra_css: [manual.css]
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the web
  navigation_depth: 2
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {noclasses: true, pygments_style: xcode}
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: index.md
  - tutorial.md
  - Guides:
      - guides/replicating.md
      - guides/value-at-risk.md
      - guides/central-bank.md
      - guides/python.md
      - guides/cluster.md
  - Your forecasts:
      - check.md
      - reading-files.md
      - timing.md
      - library.md
  - The pipeline:
      - config.md
      - data.md
      - vintages.md
      - outputs.md
      - exhibits.md
  - Methods:
      - methods/index.md
      - methods/optimality.md
      - methods/quantile-optimality.md
      - methods/backtests.md
      - methods/shortfall-and-samples.md
      - methods/horizon-bounds.md
      - methods/flexible-loss.md
      - methods/directive.md
      - methods/ranking.md
      - methods/coverage.md
      - methods/monitor.md
      - forecasters.md
      - methods/real-time.md
  - Evidence:
      - replication.md
      - validity.md
      - speed.md
  - Reference:
      - commands.md
      - api.md
      - glossary.md
      - bibliography.md
  - Development:
      - contributing.md
      - architecture.md
