"""Hogden 1996's experiment, and those that it proposes."""
