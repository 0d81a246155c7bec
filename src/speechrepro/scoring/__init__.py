"""Error rates and significance tests. Nothing here knows of models."""
