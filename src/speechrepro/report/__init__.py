"""Tables, figures, claims and the published numbers."""
