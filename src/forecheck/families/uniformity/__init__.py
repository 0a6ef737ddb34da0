"""Whether outcomes rank evenly among the draws of their forecasts."""
