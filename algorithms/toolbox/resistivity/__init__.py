"""From models to maps, sections, the cap and temperatures."""
