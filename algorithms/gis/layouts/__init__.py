"""Print layouts: what a report holds, and how it is set on pages and exported."""
