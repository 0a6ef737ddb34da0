"""One verdict on a user's forecasts, from every family that fits them."""
