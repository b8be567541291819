"""What an earlier run left in the folder, and the steps that need no rerun."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsRasterLayer

from ...formats.source import files_under
from ...formats.stored.digests import digest_of
from ...formats.stored.run_json import RunState, StepState, decode_run, encode_run
from ...geophysics.errors import InputError
from ...gis.compat import FILES
from ...gis.copies import copy_result
from ...gis.records import version
from ...gis.results import Result, file_of_layer, opened
from ...gis.vectors import as_text, read_features
from ..arguments import is_on_disk
from ..base import Algorithm
from ..job import Job

__all__ = ["STATE_FILE", "LastRun"]

STATE_FILE = "last_run.json"
_MOST_FILES = 50_000
_PASSING = (".aux.xml", "-wal", "-shm")
_EDITED = "edited"  # no digest equals it, so the layer stays the user's


@dataclass(frozen=True)
class Done:
    """`results` are the layers that a step offers for the map."""

    has_run: bool
    results: list[Result]


def _content_of(layer: QgsMapLayer) -> str:
    rows = [
        (
            {n: as_text(v) for n, v in one.values.items() if n != "fid"},
            one.geometry.asWkt(3) if one.geometry else "",
        )
        for one in read_features(layer)
    ]
    return digest_of(rows)


class LastRun:
    """`before` is its state, which is empty if it left none. `now` gathers that of this run.

    Its files lie in `folder`, and those of this run go into `stage`.
    """

    def __init__(self, job: Job, folder: Path, stage: Path) -> None:
        self._job, self.folder, self.stage = job, folder, stage
        self.before, self.now = RunState(), RunState()
        self.unread: list[str] = []  # the layers that were not made again
        self._copies = job.scratch()
        if (folder / STATE_FILE).is_file():
            try:
                self.before = decode_run((folder / STATE_FILE).read_text("utf-8", "replace"))
            except InputError:
                job.warn(
                    f"{folder / STATE_FILE} cannot be read, so every site is inverted again, and "
                    "whatever differs from the files is taken for an edit."
                )

    def copy_of(self, name: str) -> str | None:
        """One of its layers, to be read while the user has it open; None if it is not there."""
        path, copy = self.folder / name, self._copies / name
        if path.resolve() in self._job.unsaved:
            raise InputError(
                f"{path} has edits that are not saved, and this run would miss them. Save or "
                "discard them, with Layer > Toggle Editing, and run again."
            )
        if path.is_file() and not copy.exists():
            copy_result(path, copy)
        return str(copy) if copy.exists() else None

    def step(self, kind: type[Algorithm], start: float, end: float, **values: Any) -> Done:
        """Runs an algorithm, unless its inputs and parameters are as they were."""
        algorithm, name = kind(), Path(values["OUTPUT"]).relative_to(self.stage).as_posix()
        job = algorithm.job_within(self._job, start, end, values)
        # It is kept whole or not at all, and a figure that was put off might never be drawn.
        job.undrawn = job.earlier = None
        before, present, figures = self.before.steps.get(name), self._written(), len(job.figures)
        with job:
            inputs = self._digest(job)
            if before and inputs and before.inputs == inputs and self._has_all(before.files):
                self.now.steps[name] = before
                self.unread.append(name)
                return self._kept(job, before)
            job.info(f"{kind.TITLE}…")
            algorithm.compute(job)
        inside = f"{self.stage}{os.sep}"
        self.now.steps[name] = StepState(
            inputs,
            job.said,
            sorted(self._written() - present),
            [path.relative_to(self.stage).as_posix() for path in job.figures[figures:]],
            [{**vars(one), "source": one.source.replace(inside, "", 1)} for one in job.results],
        )
        return Done(True, job.results)

    def _written(self) -> set[str]:
        files = (path.relative_to(self.stage) for path in self.stage.rglob("*") if path.is_file())
        return {file.as_posix() for file in files if not file.name.endswith(_PASSING)}

    def _has_all(self, names: Sequence[str]) -> bool:
        return bool(names) and all((self.folder / name).is_file() for name in names)

    def _kept(self, job: Job, before: StepState) -> Done:
        for name in before.files:
            copy_result(Path(self.copy_of(name) or name), self.stage / name)
        job.figures += [self.stage / name for name in before.figures]
        for line in before.said:
            job.repeat(line)
        results = [
            {**one, "source": f"{self.stage}{os.sep}{one['source']}"} for one in before.results
        ]
        return Done(False, [Result(**one) for one in results])

    def edited(self, name: str, may_be_empty: bool = True) -> str | None:
        """A copy of a layer that the earlier run drafted, if the user has changed it since."""
        if name not in self.before.drafts or not (copy := self.copy_of(name)):
            return None
        with opened(copy) as layer:
            if not layer.isValid() or not (may_be_empty or layer.featureCount()):
                return None
            if _content_of(layer) == self.before.drafts[name]:
                return None
        self._job.warn(f"The edited {name} is kept, and followed. For a new draft, delete it.")
        self.now.drafts[name] = _EDITED
        return copy

    def drafted(self, name: str) -> None:
        """Notes what a layer of the stage holds, by which the next run tells an edit."""
        if name not in self.now.drafts and (self.stage / name).is_file():
            with opened(str(self.stage / name)) as layer:
                self.now.drafts[name] = _content_of(layer)

    def save(self) -> None:
        if self.unread:
            self._job.info(
                f"Not made again, as their inputs are unchanged: {', '.join(self.unread)}."
            )
        (self.stage / STATE_FILE).write_text(encode_run(self.now), encoding="utf-8")

    def _digest(self, job: Job) -> str:
        """Empty if there is no telling whether its inputs have changed."""
        paths, looks = list[Path](), list[object]()
        for definition in job.algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            if kind not in ("source", "vector", "raster", "multilayer") or not job.given(name):
                continue
            if kind == "multilayer" and definition.layerType() == FILES:
                paths += job.paths(name)
            elif is_on_disk(value := job.parameters[name]):
                paths.append(Path(value))
            elif kind == "multilayer":
                paths += filter(None, map(file_of_layer, job.layers(name)))
            else:
                layer = job.raster(name) if kind == "raster" else job.layer(name)
                path = file_of_layer(layer) if layer is not None else None
                if path is None or path in job.unsaved or not isinstance(value, (str, QgsMapLayer)):
                    return ""
                if self._is_own(path) and kind == "source":  # it may be written anew by every run
                    looks.append(_content_of(layer))
                    continue
                paths.append(path)
                if not self._is_own(path):
                    blanks = job.blanks(layer) if isinstance(layer, QgsRasterLayer) else None
                    looks.append((layer.source(), layer.crs().toWkt(), blanks))  # type: ignore[union-attr]
        own = files_under(filter(self._is_own, paths))
        looks += [sha256(path.read_bytes()).hexdigest() for path, _ in own]
        others = [path for path in paths if not self._is_own(path)]
        if len(files := list(islice(self._files(others), _MOST_FILES))) == _MOST_FILES:
            return ""
        stamps = [(file, (s := file.stat()).st_size, s.st_mtime_ns) for file in sorted(set(files))]
        return digest_of(version(), job.record()["parameters"], job.note, looks, stamps)

    def _is_own(self, path: Path) -> bool:
        """Its path differs from run to run, so only its content tells."""
        return not {self.stage.resolve(), self._copies.resolve()}.isdisjoint(path.resolve().parents)

    def _files(self, paths: Sequence[Path]) -> Iterator[Path]:
        """With the companions of each, such as its .prj; but none of the results."""
        results = self.folder.resolve()
        for path in map(Path.resolve, paths):
            beside = path.parent.glob(f"{glob.escape(path.stem)}.*")
            for file in path.rglob("*") if path.is_dir() else beside:
                is_result = path.is_dir() and path != results and results in file.parents
                if file.is_file() and not is_result and not file.name.endswith(".aux.xml"):
                    yield file
