"""Which model is best, and which others the data cannot tell from it."""
