"""Each paper's experiments: protocols that join corpora, models and scoring."""
