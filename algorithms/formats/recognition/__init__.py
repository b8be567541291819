"""Tells what each file of a folder is about, from its first rows, for every importer."""
