"""A test that may be read after every new outcome."""
