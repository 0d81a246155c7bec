"""The experiments of Richardson 2000."""
