"""speechrepro beside the tools of the field. docs/performance.md gives the method."""
