"""The science. It needs numpy, scipy and shapely only: no QGIS, Qt or files."""
