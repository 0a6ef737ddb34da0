"""The quantile Mincer-Zarnowitz test, plain and augmented."""
