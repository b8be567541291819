"""Temperature gradients, heat flow and aquifers."""
