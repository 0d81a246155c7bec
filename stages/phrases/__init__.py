"""Strozek 2004: the phrase recogniser."""
