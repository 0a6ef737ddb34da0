"""Quantile regression and its loss."""
