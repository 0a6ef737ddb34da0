"""When a model led, or went wrong."""
