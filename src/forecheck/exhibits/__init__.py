"""Presentations to figures, LaTeX and HTML."""
