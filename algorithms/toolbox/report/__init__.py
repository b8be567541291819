"""The report that says where to drill, a file for each part of it."""
