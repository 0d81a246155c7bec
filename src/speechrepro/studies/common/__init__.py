"""What the protocols of several studies share."""
