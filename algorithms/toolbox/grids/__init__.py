"""What serves any values at points: gridding, filters and 2D models."""
