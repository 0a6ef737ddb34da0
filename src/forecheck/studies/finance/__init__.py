"""Value-at-Risk by the GARCH bootstrap: Fosten, Gutknecht and Pohle, section 6.1."""
