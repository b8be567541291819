"""What each file of a field's folder is taken for."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

from ...formats import subjects as s
from ...formats.batch import subjects_of_files
from ...formats.source import LAYER_SUFFIXES, files_under
from ...formats.tables.columns import words_of
from ...formats.volumes.registry import model_files
from ...formats.volumes.xyz import is_xyz_of_resistivity
from ...geophysics.wording import listing
from ...gis.frames import is_undefined
from ...gis.results import opened
from ...gis.volume_files import is_volume_file
from ..importing import folder_options
from ..job import Job

DEM, MODEL_3D = "the ground's height", "a 3D model"
MAPS = {
    "MAGNETICS": "a magnetic map",
    "GRAVITY": "a gravity map",
    "SELF_POTENTIAL": "a map of self-potential",
}
# A raster shows what it holds only by the words of its name, or its suffix.
_RASTER_WORDS = {
    DEM: r"dem|dtm|dsm|hgt|srtm|aster|lidar|elev\w*|topo\w*|terrain|relief|heights?|ground",
    MAPS["MAGNETICS"]: r"(aero)?mag\w*|tmi|rtp",
    MAPS["GRAVITY"]: r"grav\w*|bouguer|[cs]ba",
    MAPS["SELF_POTENTIAL"]: "sp|selfpotential",
}
_RASTERS = (".tif", ".tiff", ".asc", ".dem", ".hgt", ".img", ".grd", ".vrt", ".bil", ".ers")
_COMPANIONS = (".prj", ".dbf", ".shx", ".cpg", ".qix", ".qmd", ".qml", ".tfw", ".hdr", ".ovr")
_UNUSED = {
    s.GRID: "they are grids or clouds of points, of no stated quantity",
    s.SERIES: "they are MT time series; run Process MT time series, and export its EDI files",
    s.BOUNDARY: "they are boundaries, which only EXCLUSIONS can use",
}
_OF_THE_SOIL = {"soil", "probe", "probes", "flux"}
_PLACED_BY_A_TABLE = (s.SOUNDINGS, s.GRAVITY, s.CHEMISTRY, s.SELF_POTENTIAL, s.PICKS)


@dataclass
class FieldFiles:
    """`taken` has the files of each subject, and `left` those of none, by the reason."""

    taken: dict[str, list[Path]] = field(default_factory=dict)
    left: dict[str, list[Path]] = field(default_factory=dict)

    @classmethod
    def of(cls, job: Job, results: Path) -> FieldFiles:
        """Those of FILES, but for an earlier run's `results` among them."""
        found, given = cls(), job.paths("FILES")
        paths = [
            path
            for path, _ in files_under(given)
            if results.resolve() not in path.resolve().parents
            and not path.name.lower().endswith((*_COMPANIONS, ".aux.xml"))
        ]
        if models := model_files(paths, is_volume_file):
            found.taken[MODEL_3D] = models
        rasters = [p for p in paths if p not in models and p.suffix.lower() in _RASTERS]
        rasters = [path for path in rasters if QgsRasterLayer(str(path)).isValid()]
        for path in rasters:
            found._add_raster(path, job)
        others = [path for path in paths if path not in {*models, *rasters}]
        subjects, faults = subjects_of_files(others, folder_options(job), job.stretch(0, 0.02))
        for fault in faults:
            job.leave_out(fault)
        has_springs = any(own == {s.SPRINGS} for own in subjects.values())
        for path in others:
            own = subjects.get(path, frozenset())
            if s.SPRINGS in own and _OF_THE_SOIL & {*words_of(path.stem)}:
                reason = "they are surveys of the soil, for Import springs and Grid points"
                found.left.setdefault(reason, []).append(path)
                continue
            if own <= {s.GRID} and MODEL_3D not in found.taken and is_xyz_of_resistivity(path):
                own = frozenset({MODEL_3D})
            if has_springs and s.CHEMISTRY in own:  # its springs would be there twice
                own -= {s.SPRINGS}
            for subject in sorted(own - set(_UNUSED)):
                found.taken.setdefault(subject, []).append(path)
            if own <= set(_UNUSED):
                reason = _UNUSED[min(own)] if own else "nothing in them shows what they hold"
                found.left.setdefault(reason, []).append(path)
        return found

    def _add_raster(self, path: Path, job: Job) -> None:
        words = [
            re.sub(r"\d+m?$", "", word) for word in (*words_of(path.stem), path.suffix[1:].lower())
        ]
        kinds = [
            k
            for k, pattern in _RASTER_WORDS.items()
            if any(re.fullmatch(pattern, w) for w in words)
        ]
        kind = kinds[-1] if kinds else ""  # "ground magnetics" is no DEM
        if not kind:
            reason = "their names do not say what these rasters hold; give a DEM in DEM"
        elif kind in self.taken or (kind == DEM and job.given("DEM")):
            reason = "another raster of their kind is used"
        else:
            self.taken[kind] = [path]
            return
        self.left.setdefault(reason, []).append(path)

    def of_subject(self, *subjects: str) -> list[str]:
        return list(dict.fromkeys(str(p) for one in subjects for p in self.taken.get(one, ())))

    def to_import(self, subject: str, positions: object = None) -> dict[str, Any]:
        """Its FILES, with the `positions` that the user gave or else its own; empty if none."""
        paths = self.of_subject(subject)
        table = self._positions_for(subject) if subject in _PLACED_BY_A_TABLE else None
        paths = [path for path in paths if path != table]
        return {"FILES": paths, "POSITIONS": positions or table} if paths else {}

    def _positions_for(self, subject: str) -> str | None:
        """The table that uses its names; or else the nearest, unless another's files are nearer."""
        tables = self.taken.get(s.POSITIONS, [])
        if named := [table for table in tables if table in self.taken.get(subject, ())]:
            return str(named[0])
        claimed = {p for other, own in self.taken.items() if other != s.POSITIONS for p in own}

        def nearness(table: Path, other: str) -> int:
            above = set(table.absolute().parents)
            shared = (above & {*path.absolute().parents} for path in self.taken.get(other, ()))
            return max(map(len, shared), default=-1)

        own = [
            table
            for table in tables
            if table not in claimed
            and nearness(table, subject)
            >= max(nearness(table, other) for other in _PLACED_BY_A_TABLE)
        ]
        return str(max(own, key=lambda table: nearness(table, subject))) if own else None

    def stated_system(self) -> tuple[QgsCoordinateReferenceSystem, Path] | None:
        """The projected system of the first raster or layer that names one."""
        rasters = [path for kind in _RASTER_WORDS for path in self.taken.get(kind, ())]
        layers = [
            p for own in self.taken.values() for p in own if p.suffix.lower() in LAYER_SUFFIXES
        ]
        for path in (*rasters, *layers):
            if path in rasters:
                crs = QgsRasterLayer(str(path)).crs()
            else:
                with opened(str(path)) as layer:
                    crs = layer.crs()
            if not (is_undefined(crs) or crs.isGeographic()):
                return crs, path
        return None

    def tell(self, job: Job) -> str:
        """Says it in short, and returns all of it."""
        lines = []
        for start, groups in (("Taken for", self.taken), ("Left, as", self.left)):
            for words, paths in groups.items():
                said = f"{start} {words}: {listing([path.name for path in paths])}."
                (job.info if groups is self.taken else job.warn)(said)
                lines += [f"{start} {words}:", *(f"    {path}" for path in paths), ""]
        return "\n".join(lines)
