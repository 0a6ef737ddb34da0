"""Users' own files of forecasts, checked as studies of the pipeline."""
