"""Variables from their definitions, for studies and for panels that stand alone, with their codebooks."""
