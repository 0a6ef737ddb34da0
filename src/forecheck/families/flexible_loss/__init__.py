"""Rationality under an asymmetric loss."""
