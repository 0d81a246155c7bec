"""The phrase recogniser of Strozek 2004."""
