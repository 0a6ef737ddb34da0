"""What the scripts of the rules that no study owns call, and what all scripts share."""
