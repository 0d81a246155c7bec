"""Hogden 1996: articulator paths learnt from sound alone."""
