"""Joins collars, surveys, logs and intervals into wells, by name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Callable

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.geology.wells import (
    Interval,
    TemperatureLog,
    Well,
    in_drilled_order,
    lengths_along,
    minimum_curvature,
)
from ..names import before_a_spreadsheet, in_one_spelling, matches
from ..positions import Place
from .well_depths import to_its_bottom, with_levelled
from .well_parts import MEASURED, Positions, Survey, WellPart

__all__ = ["WellRecord", "assemble_wells"]


@dataclass
class WellRecord:
    """A well that is not yet on the map."""

    name: str
    positions: list[Positions] = field(default_factory=list)
    survey: Survey | None = None
    logs: list[TemperatureLog] = field(default_factory=list)
    intervals: list[Interval] = field(default_factory=list)
    # Logs and intervals whose depths are not along the hole, and so must wait for its path.
    levelled: list[WellPart] = field(default_factory=list)

    @property
    def total_depth_m(self) -> float:
        """As its collar states it; NaN if that does not."""
        collars = (
            p
            for p in self.positions
            if len({(o.x, o.y, o.elevation_masl) for o in p.places}) == 1 or len(p.places) == 1
        )
        depths = [depth for collar in collars for depth in collar.md_m.tolist() if depth > 0]
        return max(depths, default=np.nan)

    @property
    def places(self) -> list[Place]:
        listed = [place for positions in self.positions for place in positions.places]
        return listed or [self.survey.start if self.survey else Place()]

    @property
    def lacks_measured_depths(self) -> bool:
        """True of a path that is given only by its positions."""
        measured = any(np.isfinite(positions.md_m).any() for positions in self.positions)
        return len(self.places) > 1 and not measured and not self.survey

    def placed(self, points: Floats, ground_masl: float, north_deg: float) -> Well:
        """`points` (n, 3) are its `places` on the map. The ground serves if they lack heights."""
        md, tvd = (
            np.concatenate([getattr(p, name) for p in self.positions] or [[np.nan]])
            for name in ("md_m", "tvd_m")
        )
        # A path may give true vertical depth in place of elevation.
        heights = points[np.isfinite(points[:, 2]), 2]
        by_tvd = (
            np.isfinite(tvd).sum() > 1
            and np.ptp(np.append(heights, heights[:1] if heights.size else 0)) == 0
        )
        top = heights.max() if heights.size else ground_masl
        spatial = np.column_stack([points[:, :2], -tvd if by_tvd else points[:, 2]])
        known = np.isfinite(spatial).all(axis=1)
        collar = np.append(points[np.argmax(np.isfinite(points[:, 0])), :2], top)
        if (
            len(np.unique(spatial[known], axis=0)) > 1
            and np.ptp(spatial[known, 2]) > 0
            and not self.survey
        ):
            measured = np.isfinite(md[known]).all()
            path = (
                spatial[known][np.argsort(md[known])]
                if measured
                else in_drilled_order(spatial[known])
            )
            offsets = (path - path[0]) * [1, 1, -1]
            collar = np.append(path[0, :2], top + path[0, 2] if by_tvd else path[0, 2])
            depths = np.sort(md[known]) if measured else lengths_along(offsets)
        elif self.survey:
            turn = 0.0 if self.survey.from_grid_north else north_deg
            depths, offsets = minimum_curvature(
                self.survey.md_m, self.survey.inclination_deg, self.survey.azimuth_deg + turn
            )
        else:
            marked = [] if self.total_depth_m > 0 else self.intervals
            reached = [log.md_m[-1] for log in self.logs] + [one.bottom_md_m for one in marked]
            depths = np.array([0.0, np.nanmax([0.0, *md, *tvd, *reached])])
            offsets = np.outer(depths, [0, 0, 1])
        return Well(self.name, collar, depths, offsets, tuple(self.logs), tuple(self.intervals))

    def completed(
        self,
        well: Well,
        north_deg: float,
        warn: Callable[[str], None],
        leave_out: Callable[[str], None],
    ) -> Well:
        """The `placed` well, down to its bottom and with all its logs and intervals."""
        last = (
            well.offsets_m[-1]
            - well.offsets_m[well.md_m <= max(well.md_m[-1] - 30, well.md_m[0])][-1]
        )
        if self.survey:
            turn = 0.0 if self.survey.from_grid_north else north_deg
            angles = self.survey.inclination_deg[-1:], self.survey.azimuth_deg[-1:] + turn
            last = minimum_curvature(np.ones(1), *angles)[1][-1]
        onward = last / np.linalg.norm(last) if last.any() else np.array([0.0, 0.0, 1.0])
        has_path = (
            bool(self.survey)
            or len(well.md_m) > 2
            or well.offsets_m[:, :2].any()
            or well.md_m[0] > 0
        )
        well = with_levelled(well, self.levelled, onward, warn, leave_out)
        return to_its_bottom(well, self.total_depth_m, onward, bool(has_path), warn)


def assemble_wells(
    parts: Sequence[WellPart], warn: Callable[[str], None], leave_out: Callable[[str], None]
) -> list[WellRecord]:
    """Collars and paths make wells, and so does a survey that has none. The rest must match one."""
    wells: dict[str, WellRecord] = {}
    said: set[str] = set()

    def warn_once(message: str) -> None:
        if message not in said:
            said.add(message)
            warn(message)

    placed = [(part.well, part.content) for part in parts if isinstance(part.content, Positions)]
    names = in_one_spelling([name for name, _ in placed], lambda m: warn(f"Wells' {m}."))
    for name, (_, positions) in zip(names, placed):
        wells.setdefault(name, WellRecord(name)).positions.append(positions)
    # All at once, so that a name which is one well's own is not lent to another.
    others = list(dict.fromkeys(p.well for p in parts if not isinstance(p.content, Positions)))
    known = dict(zip(others, matches([[name] for name in others], wells, "the collars", warn)))
    for part in sorted(parts, key=lambda part: not isinstance(part.content, Survey)):
        content = part.content
        if isinstance(content, Positions):
            continue
        match = known[part.well] or _match(part, wells, warn_once)
        has_holes = any(well.positions or well.survey for well in wells.values())
        if match is None and has_holes and not isinstance(content, Survey):
            leave_out(f"{part.where}: {part.well} matches no well.")
            continue
        well = wells.setdefault(match or part.well, WellRecord(part.well))
        if part.datum != MEASURED:
            well.levelled.append(part)
        elif isinstance(content, TemperatureLog):
            well.logs.append(content)
        elif isinstance(content, Interval):
            well.intervals.append(content)
        elif well.survey:
            leave_out(f"{part.where}: {well.name} already has a survey.")
        else:
            well.survey = content
    return list(wells.values())


def _match(part: WellPart, wells: dict[str, WellRecord], warn: Callable[[str], None]) -> str | None:
    """A table that names no well is matched by its file's name, or else to the only well."""
    unplaced = [name for name, well in wells.items() if not well.positions]
    (name,) = matches([[part.well]], unplaced, "another file", warn)

    def words(text: str) -> str:
        return f" {' '.join(re.findall(r'[0-9]+|[^0-9_ -]+', text.casefold()))} "

    dated = [
        other
        for other in wells
        for was in map(words, before_a_spreadsheet(other))
        if was == words(part.well) or (not part.is_named and was in words(part.well))
    ]
    if not name and len(set(dated)) == 1:
        warn(f"{part.where} is taken to be of {dated[0]}, a name that a spreadsheet made a date.")
        return dated[0]
    if name or part.is_named:
        return name or None
    inside = [other for other in wells if words(other) in words(part.well)]
    if inside:
        warn(f"{part.where} names no well, and by its file's name is of {max(inside, key=len)}.")
        return max(inside, key=len)
    only = next(iter(wells.values())) if len(wells) == 1 else None
    if only is None or (isinstance(part.content, Survey) and only.survey):
        return None
    if (
        isinstance(part.content, TemperatureLog)
        and (only.logs or only.levelled)
        and not (only.positions or only.survey)
    ):
        return None  # with no hole to belong to, each file's log is a well of its own
    warn(f"{part.where} names no well, and is given to the only one, {only.name}.")
    return only.name
