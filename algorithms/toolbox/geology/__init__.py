"""Structures, springs and wells."""
