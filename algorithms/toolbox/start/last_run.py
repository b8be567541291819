"""What an earlier run of Interpret survey left in the folder, and the steps that need no rerun."""

from __future__ import annotations

import glob
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsRasterLayer

from ...formats.stored.digests import digest_of
from ...formats.stored.run_json import RunState, StepState, decode_run, encode_run
from ...geophysics.errors import InputError
from ...gis.copies import copy_result
from ...gis.records import version
from ...gis.results import file_of_layer
from ...gis.vectors import centres, read_features
from ..arguments import is_on_disk
from ..base import Algorithm
from ..job import Job

__all__ = ["STATE_FILE", "LastRun"]

STATE_FILE = "last_run.json"
_MOST_FILES = 50_000


class LastRun:
    """`before` is its state, which is empty if it left none. `now` gathers that of this run.

    Its files lie in `folder`, and those of this run go into `stage`.
    """

    def __init__(self, job: Job, folder: Path, stage: Path) -> None:
        self._job, self.folder, self.stage = job, folder, stage
        self.before, self.now = RunState(), RunState()
        self.unread: list[str] = []  # the layers that were not imported again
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

    def step(
        self,
        kind: type[Algorithm],
        start: float,
        end: float,
        beside: Sequence[str] = (),
        **values: Any,
    ) -> bool:
        """Runs an algorithm, unless its inputs and parameters are as they were. True if it ran.

        `beside` are patterns of the files that it writes beside its outputs.
        """
        algorithm, name = kind(), Path(values["OUTPUT"]).name
        job = algorithm.job_within(self._job, start, end, values)
        job.undrawn = None  # a figure that was put off might never be drawn, and yet be kept
        outputs = [
            Path(values[definition.name()]).name
            for definition in algorithm.destinationParameterDefinitions()
            if definition.name() in values
        ]
        found = (path for pattern in beside for path in self.folder.glob(pattern))
        others = (p.relative_to(self.folder).as_posix() for p in found if p.suffix != ".xml")
        outputs = list(dict.fromkeys([*outputs, *others]))
        inputs, before = self._digest(job), self.before.steps.get(name)
        with job:
            if inputs and before and before.inputs == inputs and self.copy_of(name):
                for output in filter(self.copy_of, outputs):
                    copy_result(self._copies / output, self.stage / output)
                    if output.endswith(".png"):
                        job.figures.append(self.stage / output)
                for line in before.said:
                    job.repeat(line)
                self.unread.append(name)
            else:
                job.info(f"{kind.TITLE}…")
                algorithm.compute(job)
        self.now.steps[name] = StepState(inputs, job.said)
        return name not in self.unread

    def save(self) -> None:
        (self.stage / STATE_FILE).write_text(encode_run(self.now), encoding="utf-8")

    def _digest(self, job: Job) -> str:
        """Empty if there is no telling whether its inputs have changed."""
        paths = job.paths("FILES") if job.given("FILES") else []
        looks: list[object] = []
        for definition in job.algorithm.parameterDefinitions():
            name = definition.name()
            if definition.type() not in ("source", "vector", "raster") or not job.given(name):
                continue
            if is_on_disk(value := job.parameters[name]):
                paths.append(Path(value))
                continue
            layer = job.raster(name) if definition.type() == "raster" else job.layer(name)
            path = file_of_layer(layer) if layer is not None else None
            is_own = path is not None and path.parent == self.stage.resolve()
            if is_own and definition.type() == "source":  # written anew by every run
                features = read_features(layer)
                looks.append(([dict(one.values) for one in features], centres(features)))
                continue
            if path is None or path in job.unsaved or not isinstance(value, (str, QgsMapLayer)):
                return ""
            paths.append(path)
            blanks = job.blanks(layer) if isinstance(layer, QgsRasterLayer) else None
            looks.append((layer.source(), layer.crs().toWkt(), blanks))  # type: ignore[union-attr]
        files = list(islice(self._files(paths), _MOST_FILES))
        if len(files) == _MOST_FILES:
            return ""
        stamps = [(file, (s := file.stat()).st_size, s.st_mtime_ns) for file in sorted(files)]
        return digest_of(version(), job.record()["parameters"], looks, stamps)

    def _files(self, paths: Sequence[Path]) -> Iterator[Path]:
        """With the companions of each, such as its .prj; but none of the results."""
        results = self.folder.resolve()
        for path in map(Path.resolve, paths):
            beside = path.parent.glob(f"{glob.escape(path.stem)}.*")
            for file in path.rglob("*") if path.is_dir() else beside:
                is_result = path.is_dir() and path != results and results in file.parents
                if file.is_file() and not is_result and not file.name.endswith(".aux.xml"):
                    yield file
