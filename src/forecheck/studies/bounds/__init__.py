"""Patton and Timmermann (2010): bounds on second moments across horizons."""
