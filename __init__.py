"""Geothermal Explorer: from field files to resistivity maps and sections, inside QGIS."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. It imports late, so that the science also imports without QGIS."""
    from .plugin.plugin import GeothermalExplorer

    return GeothermalExplorer(iface)
