"""Which quantile or expectile a point forecast reports."""
