"""What miscalibration costs, and forecasts mended for it."""
