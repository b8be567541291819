"""From the evidence to places to drill, and the wells that reach them."""
