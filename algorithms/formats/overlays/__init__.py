"""Tables and layers of structures, point observations and wells."""
