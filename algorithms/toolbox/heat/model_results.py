"""What a temperature model writes, and what it says of itself."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ...figures.colours import RANGE_SCALE
from ...figures.contours import outlines
from ...figures.map_overlays import draw_overlays
from ...figures.map_series import MapSeries
from ...figures.maps import MapFigure, Setting
from ...figures.page import Drawing, Page, level_label
from ...figures.temperature_plots import check_page
from ...formats.stored.digests import digest_of
from ...formats.stored.ensemble_json import EnsembleNote, encode_ensemble
from ...geophysics.geology.on_section import Overlays
from ...geophysics.mapping.grid import Grid
from ...geophysics.temperature.ensemble import Check, TemperatureModel
from ...geophysics.temperature.evidence import Evidence
from ...geophysics.temperature.fields import Prior
from ...geophysics.temperature.ranged import Temperatures
from ...geophysics.wording import listing
from ...gis.frames import Frame
from ...gis.results import Result
from ...gis.vectors import Feature, Schema
from ...gis.volume_files import ENSEMBLE_TAG
from ..base import Outputs
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import group_name, raster_target, setting_of, write_layer
from ..resistivity.volume_settings import scale_of
from ..volumes.writing import write_volume_file

_CHECKS = Schema(
    "",
    {
        "well": str,
        **dict.fromkeys(
            ("depth_m", "measured_c", "predicted_c", "low_c", "high_c", "miss_c"), float
        ),
        "is_in_range": bool,
    },
)
_RANGE_DEPTH_M, _TOO_WIDE_C, _CONFLICT_C = 1500.0, 100.0, 40.0
_NAMES = {"LOW": "Low", "OUTPUT": "Likeliest", "HIGH": "High"}


@dataclass(frozen=True)
class ModelFiles:
    """The path of each volume by its parameter, and whether to load it."""

    targets: dict[str, tuple[Path, bool]]

    @classmethod
    def of(cls, job: Job) -> ModelFiles:
        main = raster_target(job)
        beside = {
            name: (main[0].with_name(f"{main[0].stem}_{name.lower()}.tif"), job.is_step)
            for name in _NAMES
        }
        ends = {
            name: raster_target(job, name) if job.given(name) else beside[name]
            for name in ("LOW", "HIGH")
        }
        return cls({"LOW": ends["LOW"], "OUTPUT": main, "HIGH": ends["HIGH"]})

    def write(
        self,
        job: Job,
        frame: Frame,
        evidence: Evidence,
        prior: Prior,
        model: TemperatureModel,
        verdict: str,
    ) -> Outputs:
        paths, scale = [path for path, _ in self.targets.values()], scale_of(job, model.high)
        note = EnsembleNote(
            digest_of(model.likeliest.values), job.count("SEED"), (), model.sizes, model.findings
        )
        stages = {folder: job.stage(folder) for folder in {path.parent for path in paths}}
        for (name, (path, load)), volume in zip(
            self.targets.items(), (model.low, model.likeliest, model.high)
        ):
            own = replace(note, files=tuple(_from(path.parent, one) for one in paths))
            level = write_volume_file(
                job,
                stages[path.parent] / path.name,
                volume,
                frame,
                {ENSEMBLE_TAG: encode_ensemble(own)},
                scale,
            )
            title = f"{_NAMES[name]} temperature, at {level_label(round(level), False)}"
            job.results += [
                Result(str(path), title, group_name(job, "Temperature model"), name == "OUTPUT")
            ] * load
        (main, load), grid = self.targets["OUTPUT"], prior.land.grid
        sheet, stage = _range_sheet(f"{main.stem}_range", grid, model), stages[main.parent]
        layers = MapFiles(job, grid, frame.crs, stage, main.parent, job.record()).write(
            sheet, "Temperature model", False
        )
        job.results += layers * load
        if job.switch("FIT_FIGURES"):
            setting = setting_of(job, frame, np.reshape(grid.bounds, (2, 2)))
            overlays = Overlays(
                (),
                tuple(evidence.springs or [one.sample for one in evidence.fluids]),
                tuple(evidence.wells),
            )
            pages = {sheet.stem: partial(_range_page, grid, sheet, setting, overlays)}
            if model.checks:
                pages[f"{main.stem}_wells"] = partial(check_page, model.checks, verdict, job.note)
            for stem, page in pages.items():
                job.draw(stage, Drawing(main.with_name(f"{stem}.png"), page, job.record()))
            job.info(f"Beside the volume, see {listing([f'{stem}.png' for stem in pages])}.")
        return {name: str(path) for name, (path, _) in self.targets.items()}


def _from(folder: Path, path: Path) -> str:
    with suppress(ValueError):  # on another drive
        return Path(os.path.relpath(path, folder)).as_posix()
    return path.as_posix()


def _range_sheet(stem: str, grid: Grid, model: TemperatureModel) -> MapSheet:
    low, _, high = Temperatures(model.likeliest, model.low, model.high).below(
        grid.centres(), _RANGE_DEPTH_M
    )
    width = (high - low).reshape(grid.shape)
    return MapSheet(
        stem,
        f"Range of temperature at {_RANGE_DEPTH_M:,.0f} m depth",
        width,
        RANGE_SCALE,
        areas=outlines(grid, width > _TOO_WIDE_C),
        area_name="Too wide to be of use",
        hatched=True,
        footnote=(
            f"From the low model to the high one. Where that is over {_TOO_WIDE_C:.0f} °C, the "
            "ground may be hot or cold."
        ),
    )


def _range_page(grid: Grid, sheet: MapSheet, setting: Setting, overlays: Overlays) -> Page:
    figure = MapFigure(grid.bounds, "", setting, 3)
    draw_overlays(figure, overlays)
    look = sheet.area_name, "////", 0.0
    return MapSeries(figure).page(
        sheet.title, grid, sheet.values, sheet.scale, (), sheet.areas, look, sheet.footnote
    )


def report_model(job: Job, prior: Prior, model: TemperatureModel) -> tuple[str, float | None]:
    """Returns what the wells that were left out show, and their mean miss."""
    job.info(f"The regional gradient is about {1000 * model.gradient_c_m:.0f} °C/km.")
    for system, chance in zip(prior.systems, model.chances):
        where = "{:,.0f} E, {:,.0f} N".format(*np.round(system.place, -1))
        if system.chance >= 0.5 > chance:
            job.warn(
                f"The wells rule out the upflow at {where} that {system.basis} suggested. The "
                "wells are followed."
            )
        elif chance >= 0.5:
            job.info(
                f"An upflow lies near {where}, by {system.basis}. Its reservoir is at "
                f"{system.reservoir_c[0]:.0f} ± {system.reservoir_c[1]:.0f} °C."
            )
    if any(system.chance < 0.5 for system in prior.systems) and not (model.chances >= 0.5).any():
        job.warn(
            "There is a conductor, but no sign of heat over it, so it is not made hot. It may be "
            "a relic or a sediment."
        )
    for check in model.checks:
        _report_conflict(job, prior, check)
    if model.overpressure_m:
        job.warn(
            "A well is hotter than water boils at its depth, so the boiling curve is raised by a "
            f"head of {model.overpressure_m:,.0f} m. Check its unit."
        )
    if not model.checks:
        job.warn("No well measures any temperature, so all of this is inferred.")
        return "", None
    miss = float(np.mean([np.abs(check.miss_c).mean() for check in model.checks]))
    held = np.mean([check.is_held.mean() for check in model.checks])
    each = f"Each of {len(model.checks)} wells" if model.checks[1:] else "The one well"
    verdict = (
        f"{each}, left out in turn, is missed by {miss:.0f} "
        "°C on average, "
        f"and the range holds {held:.0%} of their readings."
    )
    job.info(verdict)
    if (deepest := max(check.profile.depth_m[-1] for check in model.checks)) < 500:
        job.warn(
            f"No hole is deeper than {deepest:,.0f} m, so the temperatures below are inferred."
        )
    return verdict, miss


def _report_conflict(job: Job, prior: Prior, check: Check) -> None:
    """A well that the other evidence misses by far, or that is cold where it meets a cap."""
    own, miss = check.profile, check.miss_c * ~check.is_held
    worst, base = int(np.abs(miss).argmax()), prior.land.base_at(own.points[:, :2])
    is_cold = (own.points[:, 2] <= base + 200) & (
        own.temperature_c.max() < 0.5 * prior.setting.cap_base_c[0]
    )
    if is_cold.any():
        row = int(is_cold.argmax())
        job.warn(
            f"Well {own.name} has only {own.temperature_c[row]:.0f} °C at the base of the cap. "
            "The well wins: "
            "that conductor is a relic or a sediment."
        )
    elif abs(miss[worst]) > _CONFLICT_C:
        job.warn(
            f"Well {own.name} is {abs(miss[worst]):.0f} °C "
            f"{'colder' if miss[worst] > 0 else 'hotter'} at "
            f"{own.depth_m[worst]:,.0f} m than the other evidence implies. The well wins."
        )


def write_checks(job: Job, frame: Frame, checks: Sequence[Check]) -> str | None:
    rows = (
        Feature(None, dict(zip(_CHECKS.fields, (check.profile.name, *row))))
        for check in checks
        for low, best, high in [check.predicted_c]
        for row in zip(
            check.profile.depth_m,
            check.profile.temperature_c,
            best,
            low,
            high,
            check.miss_c,
            check.is_held,
        )
    )
    return write_layer(job, "CHECKS", _CHECKS, frame.crs, rows, None, "Temperature model")
