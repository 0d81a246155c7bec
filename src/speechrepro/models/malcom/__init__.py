"""Hogden 1996: maximum likelihood continuity mapping."""
