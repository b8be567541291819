"""An algorithm's example, run again and again with changes, and what each run gave."""

import hashlib
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from functools import cache

import numpy as np
from qgis.core import QgsApplication, QgsProcessingException, QgsProject

from support import mishaps
from support.data import table
from support.pdf import pages_of
from support.processing import Raster, opened, rows, run

_ENDINGS = {"sink": ".gpkg", "rasterDestination": ".tif", "folderDestination": ""}
# Where the output is a folder, the file in it that holds the result.
_MAIN_FILES = {
    "export_volume": "geotiff/*.tif",
    "interpret_survey": "models.gpkg",
    "interpret_field": "models.gpkg",
    "export_models": "layers.csv",
    "cross_sections": "*.tif",
}


def digests(folder):
    """QGIS may reopen a GeoPackage for writing, so its content counts and not its bytes."""
    found = {}
    for path in folder.rglob("*"):
        if path.suffix == ".gpkg" and path.is_file():
            with closing(sqlite3.connect(path)) as database:
                names = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
                content = [database.execute(f'SELECT * FROM "{n}"').fetchall() for (n,) in names]
            found[path] = hashlib.sha256(repr(content).encode()).digest()
        elif path.is_file() and not path.name.endswith(("-wal", "-shm", ".aux.xml")):
            found[path] = hashlib.sha256(path.read_bytes()).digest()
    return found


@dataclass
class Found:
    """A run's log, the files that it wrote, and its main output as rows.

    A page of a PDF is a row with its `text`, and a raster has a row for each band's `cells`.
    """

    log: str
    files: list
    rows: list
    raster: Raster = None

    @classmethod
    def read(cls, log, files, main):
        if main.suffix == ".tif":
            raster = Raster(main)
            return cls(log, files, [{"cells": band} for band in raster.bands], raster)
        if main.suffix == ".pdf":
            return cls(log, files, [{"text": page} for page in pages_of(main)])
        if main.suffix == ".csv":
            return cls(log, files, [{n: _typed(v) for n, v in r.items()} for r in table(main)])
        return cls(log, files, _values(main))

    def __getitem__(self, name):
        """A column, as floats unless it holds text. One that is absent is an error."""
        assert self.rows, f"there is no row to take {name} from"
        values = [row[name] for row in self.rows]
        is_text = any(isinstance(value, str) for value in values)
        return np.array(values, dtype=object if is_text else float)

    @property
    def columns(self):
        assert self.rows, "the result is empty"
        return list(self.rows[0])

    def where(self, chosen):
        return Found(self.log, self.files, [row for row, keep in zip(self.rows, chosen) if keep])


def _values(layer):
    return [{n: v for n, v in row.items() if n not in ("fid", "geometry")} for row in rows(layer)]


def _typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


class Trial:
    """An algorithm that has run once, with every one of its outputs in a file."""

    def __init__(self, name, values, folder):
        self.name, self.scratch, self.folder = name, folder, folder / "Niðurstöður úr ferð"
        self.folder.mkdir()
        algorithm = QgsApplication.processingRegistry().algorithmById(f"geothermal:{name}")
        self.kinds = {d.name(): d.type() for d in algorithm.parameterDefinitions()}
        self.targets = {
            d.name(): str(self.folder / f"{d.name()} þ")
            + _ENDINGS.get(d.type(), f".{d.defaultFileExtension()}")
            for d in algorithm.destinationParameterDefinitions()
        }
        # Figures take most of the time.
        self.bare = dict.fromkeys(self.targets.keys() - {"OUTPUT"})
        self.values = {**values, **self.targets}
        self.result = self.succeed()
        QgsProject.instance().clear()
        if "LOAD" in self.kinds:
            self.values["LOAD"] = False
        sinks = {n: opened(self.targets[n]) for n in self.targets if self.kinds[n] == "sink"}
        self.fields = {name: layer.fields().names() for name, layer in sinks.items()}
        self.layer = mishaps.copy(sinks["OUTPUT"]) if "OUTPUT" in sinks else None
        self.source = cache(lambda parameter: mishaps.copy(self.values[parameter]))
        self.without_spoiled = cache(self._without_spoiled)

    def inputs(self, kind):
        return {name: value for name, value in self.values.items() if self.kinds.get(name) == kind}

    def succeed(self, **changes):
        before = self._stamps()
        log = run(self.name, **{**self.values, **changes}).log
        files = [path for path, stamp in self._stamps().items() if before.get(path) != stamp]
        main = self.folder / self.targets["OUTPUT"]
        (main,) = {*files} & {*(main.glob(_MAIN_FILES[self.name]) if main.is_dir() else [main])}
        return Found.read(log, files, main)

    def succeed_bare(self, **changes):
        """With the main output alone; and that in memory if it is a layer, as files are slow."""
        if self.layer is None:
            return self.succeed(**changes, **self.bare)
        outcome = run(self.name, **{**self.values, **changes, **self.bare, "OUTPUT": "memory:"})
        return Found(outcome.log, [], _values(outcome.output))

    def refusal(self, feedback=None, **changes):
        """The error's message. It must be a clear one, and leave earlier outputs as they were."""
        before = digests(self.folder)
        try:
            log = run(self.name, feedback, **{**self.values, **changes}).log
        except QgsProcessingException as error:
            said = str(error)
        else:
            raise AssertionError(f"It gave a result: {log}")
        assert "Traceback" not in said, said
        assert len(said.split()) >= 5, said
        assert digests(self.folder) == before, f"{said} But earlier outputs changed."
        return said

    def _without_spoiled(self, parameter):
        sound = mishaps.copy(self.source(parameter), mishaps.without(mishaps.SOME))
        return self.succeed_bare(**{parameter: sound})

    def _stamps(self):
        return {p: p.stat().st_mtime_ns for p in self.folder.rglob("*") if p.is_file()}
