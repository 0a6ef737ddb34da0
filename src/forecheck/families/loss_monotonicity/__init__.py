"""Whether quantile loss grows with the horizon."""
