"""One module for each family of tests."""
