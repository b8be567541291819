"""Where to drill, and how."""
