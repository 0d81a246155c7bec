"""Classic speech papers, rerun as one pipeline. `speechrepro.api` is the public API."""
