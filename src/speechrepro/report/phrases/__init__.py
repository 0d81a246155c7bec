"""The section on Strozek 2004."""
