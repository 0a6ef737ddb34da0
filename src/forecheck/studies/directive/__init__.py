"""Schmidt, Katzfuss and Gneiting: point forecasts with an unknown directive."""
