"""Compile the quantile regression behind the shortfall's line before jobs fan out."""

from forecheck.numerics.quantile.regression import quantile_regression


def warm_up() -> None:
    quantile_regression([1.0, 3.0, 2.0], [[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]], 0.5)
