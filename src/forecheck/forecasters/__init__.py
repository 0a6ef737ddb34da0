"""Models that make forecasts out of sample."""
