"""Users' files to `Forecasts`."""
