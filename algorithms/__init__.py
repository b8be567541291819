"""Everything the plugin computes, from the science up to the Processing algorithms."""
