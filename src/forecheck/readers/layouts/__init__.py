"""The layouts of forecast tables: a module for each, listed in `registry`."""
