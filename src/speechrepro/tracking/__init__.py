"""Run records, and the MLflow store that is filled from them."""
