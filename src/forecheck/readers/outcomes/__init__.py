"""Outcomes and regressors, in the periods and units of the forecasts."""
