"""A family of one folder, for test_registry.py."""
