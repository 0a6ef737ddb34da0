"""Beyond the papers: which of their models is best, and whether its shortfall is right."""
