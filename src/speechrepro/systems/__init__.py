"""Users' own detectors, verifiers and recognisers, which the studies run beside the papers'."""
