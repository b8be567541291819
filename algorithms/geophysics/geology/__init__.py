"""Structures, springs and wells, and where they fall on a section."""
