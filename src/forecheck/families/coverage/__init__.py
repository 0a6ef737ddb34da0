"""Which model covers better."""
