"""Tells files of layered models by their content."""

from __future__ import annotations

from ..subjects import MODELS, FileKind
from .layer_table import read_layer_tables
from .workbench import is_workbench, read_workbench

__all__ = ["MODEL_FILES"]


MODEL_FILES = FileKind(
    lambda source: read_workbench(source) if is_workbench(source) else read_layer_tables(source),
    "A table needs the headings resistivity_ohmm and thickness_m (or top_m, or bottom_m).",
    subject=MODELS,
    is_strict=True,
)
