"""The papers' designs, applications and tables."""
