"""Front ends and the feature archive."""
