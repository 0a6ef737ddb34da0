"""Corradi, Fosten and Gutknecht: comparing models by conditional coverage."""
