"""Size and power of the quantile tests: Fosten, Gutknecht and Pohle, section 5."""
