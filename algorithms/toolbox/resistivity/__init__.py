"""From models to maps and sections."""
