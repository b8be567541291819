"""The dock for a section that follows a line on the map."""
