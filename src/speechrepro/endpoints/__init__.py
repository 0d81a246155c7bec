"""Endpoint detection (Ouzounov 2017): contours, thresholds, the automaton and the hangover."""
