"""Holding each guess about a file against its numbers."""
