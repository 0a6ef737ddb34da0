"""`forecheck monitor`: a ledger of forecasts as issued, and the monitor that reads it."""
