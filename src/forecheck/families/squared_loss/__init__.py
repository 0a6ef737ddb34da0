"""Rationality under a symmetric loss."""
