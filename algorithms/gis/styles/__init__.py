"""How each kind of layer looks in QGIS."""
