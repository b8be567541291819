"""The chemistry dock."""
