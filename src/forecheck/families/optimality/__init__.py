"""The headline test, which is forecheck's own: scores against what was known at the origin."""
