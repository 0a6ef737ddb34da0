"""What the tables of the application and of the simulation share."""

GLOSSARY = (
    "Inc and Dec: increasing and decreasing in the horizon. MSE, MSF and MSFR: mean squared error, "
    "forecast and forecast revision. COV: covariance of forecast and outcome. MZ: Mincer-Zarnowitz "
    "regression. h=1: the shortest forecast stands in for the outcome. Bonf: Bonferroni's bound."
)
