"""Richardson 2000: isolated words that never occur in training."""
