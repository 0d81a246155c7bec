"""The experiments of Strozek 2004."""
