"""Users' own systems, which the studies run beside the papers'."""
