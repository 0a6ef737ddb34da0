"""Hit rates, and the order of exceptions."""
