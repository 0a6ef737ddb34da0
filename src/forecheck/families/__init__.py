"""The tests: a folder for each family, and a line for it in `registry`."""
