"""Reading, resampling, the telephone channel and noise."""
