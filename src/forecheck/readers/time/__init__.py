"""When each forecast was made, and for when."""
