"""Self-potential surveys."""
