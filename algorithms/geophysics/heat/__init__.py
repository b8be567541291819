"""Temperature gradients, heat flow and conduction."""
