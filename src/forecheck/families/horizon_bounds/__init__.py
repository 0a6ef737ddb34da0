"""Whether point forecasts fit together across horizons."""
