"""Manifests, lexicons, downloads, synthesis and one recipe for each corpus."""
