"""The one HMM engine. A model builds a graph; this package trains and searches it."""
