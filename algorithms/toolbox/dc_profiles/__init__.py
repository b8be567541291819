"""Head-on profiling and 2D resistivity."""
