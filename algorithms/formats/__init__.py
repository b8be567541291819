"""Readers and writers, one a format. They import without QGIS."""
