"""The stages that all the studies share: the first and the last."""
