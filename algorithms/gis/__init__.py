"""All glue to QGIS, GDAL, rasterio and pyproj."""
