"""Classic speech papers, rerun as one pipeline. docs/architecture.md lists the public API."""
