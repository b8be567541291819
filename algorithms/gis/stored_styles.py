"""Puts a style into a new GeoPackage, in the tables where QGIS looks for it.

QGIS would open the file five times to do so, which takes longer than writing most layers.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsMemoryProviderUtils
from qgis.PyQt.QtXml import QDomDocument

from .compat import geometry_type
from .records import Record, attach_record
from .results import Style
from .vectors import Feature, Schema, add_features

__all__ = ["store_style"]

# The last two tables are those of the GeoPackage standard's extension for metadata.
_TABLES = """
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')));
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
CREATE TABLE IF NOT EXISTS gpkg_extensions (
    table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
    scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name));
CREATE TABLE IF NOT EXISTS gpkg_metadata (
    id INTEGER CONSTRAINT m_pk PRIMARY KEY ASC NOT NULL, md_scope TEXT NOT NULL DEFAULT 'dataset',
    md_standard_uri TEXT NOT NULL, mime_type TEXT NOT NULL DEFAULT 'text/xml',
    metadata TEXT NOT NULL DEFAULT '');
CREATE TABLE IF NOT EXISTS gpkg_metadata_reference (
    reference_scope TEXT NOT NULL, table_name TEXT, column_name TEXT, row_id_value INTEGER,
    timestamp DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    md_file_id INTEGER NOT NULL, md_parent_id INTEGER,
    CONSTRAINT crmr_mfi_fk FOREIGN KEY (md_file_id) REFERENCES gpkg_metadata(id),
    CONSTRAINT crmr_mpi_fk FOREIGN KEY (md_parent_id) REFERENCES gpkg_metadata(id));
INSERT INTO gpkg_extensions
    SELECT name, NULL, 'gpkg_metadata', 'http://www.geopackage.org/spec120/#extension_metadata',
        'read-write'
    FROM sqlite_master WHERE name IN ('gpkg_metadata', 'gpkg_metadata_reference')
        AND name NOT IN (SELECT table_name FROM gpkg_extensions WHERE table_name IS NOT NULL);
"""
_ROWS = (
    "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
    "styleName, styleQML, styleSLD, useAsDefault, description, owner) "
    "VALUES ('', '', :table, :column, :table, :style, '', 1, '', '')",
    "UPDATE gpkg_contents SET description = :abstract WHERE table_name = :table",
    "INSERT INTO gpkg_metadata (md_standard_uri, metadata) "
    "VALUES ('http://mrcc.com/qgis.dtd', :metadata)",
    "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "
    "VALUES ('table', :table, last_insert_rowid())",
)


def store_style(
    path: Path,
    table: str,
    schema: Schema,
    crs: QgsCoordinateReferenceSystem,
    features: Sequence[Feature],
    style: Style,
    record: Record,
) -> None:
    """For a table that was just written with these features, in a file that nothing has open."""
    fields, kind = schema.qgis_fields(), geometry_type(schema.geometry)
    twin = QgsMemoryProviderUtils.createMemoryLayer(table, fields, kind, crs)
    add_features(twin.dataProvider(), schema, features)  # a legend lists only what there is
    style(twin)
    attach_record(twin, record)
    look, metadata = QDomDocument(), QDomDocument()
    twin.exportNamedStyle(look)
    twin.exportNamedMetadata(metadata, "")
    values = {
        "table": table,
        "column": "geom" if schema.geometry else "",
        "style": look.toString(),
        "abstract": twin.metadata().abstract(),
        "metadata": metadata.toString(),
    }
    try:
        with closing(sqlite3.connect(path)) as database:
            database.executescript("PRAGMA synchronous = OFF; BEGIN;" + _TABLES)
            for statement in _ROWS:
                database.execute(statement, values)
            database.commit()
    except sqlite3.Error as error:
        raise OSError(0, str(error), str(path)) from None
