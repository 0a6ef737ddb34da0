"""The shared vocabulary: forecasts, their timeline, results, notes and errors."""
