"""Growth-at-risk by QADL: Fosten, Gutknecht and Pohle, section 6.2."""
