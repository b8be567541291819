"""From models at sites to resistivity anywhere between them."""
