"""Elliott, Komunjer and Timmermann: rationality under flexible loss."""
