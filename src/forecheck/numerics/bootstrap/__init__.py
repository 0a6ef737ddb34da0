"""Random streams, blocks, and p-values among many tests."""
