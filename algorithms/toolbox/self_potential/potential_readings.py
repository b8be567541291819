"""From tables of self-potential to differences between named stations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...formats.positions import Place, on_line
from ...formats.self_potential import SpTable
from ...geophysics.arrays import Flags, Floats
from ...geophysics.self_potential import Differences, electrode_offsets
from ...geophysics.wording import listing
from ..job import Job

SURVEYS = ("As the headings show", "Fixed base", "Leapfrog")
DRIFTS = (
    "In time at a fixed base, by the step in a leapfrog",
    "Evenly in time",
    "Evenly by the reading",
    "None",
)
_UNNAMED_BASE = "Base"
_OPEN_TRIANGLE_MV = 3.0

# Behind, ahead, the reading, and the electrodes' offset.
_Step = tuple[str, str, float, float]


@dataclass
class SpSurvey:
    """Each station, in the order that it first comes, with its line and place."""

    stations: dict[str, tuple[str, Place]] = field(default_factory=dict)
    steps: list[_Step] = field(default_factory=list)

    @property
    def differences(self) -> Differences:
        index = {name: number for number, name in enumerate(self.stations)}
        behind, ahead, *values = zip(*self.steps)
        return Differences(
            *(np.array([index[name] for name in side]) for side in (behind, ahead)),
            *np.array(values),
        )


def survey_of(job: Job, tables: Sequence[SpTable]) -> SpSurvey:
    survey, by_line = SpSurvey(), _numbered_by_line(tables)
    if by_line:
        job.info("Station numbers come again on each line, so each is named as line-station.")
    for table in tables:
        names = [
            on_line(line, name)
            if by_line and name not in table.bases and name.casefold() != "base"
            else name
            for line, name in zip(table.lines, table.stations)
        ]
        is_leapfrog = job.choice("SURVEY") == 2 or (not job.choice("SURVEY") and table.has_steps)
        steps = list((_leapfrog if is_leapfrog else _fixed_base)(job, table, names))
        used = {name for step in steps for name in step[:2]}
        for behind, *_ in steps[:1]:
            survey.stations.setdefault(behind, ("", Place()))
        for name, line, place in zip(names, table.lines, table.places):
            if name in used and not survey.stations.get(name, ("", Place()))[1].is_known:
                survey.stations[name] = (line, place)
        for behind, *_ in steps:
            survey.stations.setdefault(behind, ("", Place()))
        survey.steps += steps
    return survey


def _numbered_by_line(tables: Sequence[SpTable]) -> bool:
    """A few names on two lines are ties. Where most are, the numbers start anew on each."""
    pairs = {
        (line, name)
        for t in tables
        for line, name, skip in zip(t.lines, t.stations, t.is_check)
        if not skip
    }
    lines_of = Counter(name for _, name in pairs)
    return sum(count for count in lines_of.values() if count > 1) > 0.5 * len(pairs)


def _offsets(job: Job, table: SpTable, is_check: Flags, steps: Flags | None) -> Floats:
    """`steps` are the rows that count in a leapfrog survey."""
    choice = job.choice("DRIFT")
    if choice == 3:
        return np.zeros(table.values_mv.shape)
    if not is_check.any():
        job.warn(f"{table.source} has no check of the electrodes, so their drift is not corrected.")
    counts = np.arange(is_check.size) if steps is None else np.cumsum(steps | is_check)
    clock = table.time_s if choice == 1 or (not choice and steps is None) else counts
    return np.transpose(
        [electrode_offsets(values, is_check, clock) for values in table.values_mv.T]
    )


def _usable(job: Job, table: SpTable, rows: Sequence[int]) -> Iterator[int]:
    for row in rows:
        if np.isfinite(table.values_mv[row, 0]):
            yield row
        else:
            job.leave_out(f"{table.source}, line {table.rows[row]}: the row has no reading.")


def _fixed_base(job: Job, table: SpTable, names: Sequence[str]) -> Iterator[_Step]:
    """A reading at the base itself is a check of the electrodes."""
    usual = job.text("BASE") or next((n for n in names if n.casefold() == "base"), _UNNAMED_BASE)
    bases = [base or usual for base in table.bases]
    is_check = table.is_check | np.array([name == base for name, base in zip(names, bases)])
    offsets = _offsets(job, table, is_check, None)
    for row in _usable(job, table, np.flatnonzero(~is_check).tolist()):
        yield bases[row], names[row], table.values_mv[row, 0], offsets[row, 0]


def _leapfrog(job: Job, table: SpTable, names: Sequence[str]) -> Iterator[_Step]:
    """A row's reading is the step to its station. With three electrodes it is read twice.

    A station that is read again at once replaces the first reading, as when a day starts where the
    last one ended.
    """
    values, rows = table.values_mv, np.flatnonzero(~table.is_check).tolist()
    keys = [(table.lines[row], table.bases[row], names[row]) for row in rows]
    rows = [row for row, key, following in zip(rows, keys, [*keys[1:], None]) if key != following]
    offsets = _offsets(job, table, table.is_check, np.isin(np.arange(len(names)), rows))
    _check_triangles(job, table, names, values - offsets)
    if any(table.bases):
        for row in _usable(job, table, rows):
            yield table.bases[row], names[row], values[row, 0], offsets[row, 0]
        return
    for before, row in zip(rows, rows[1:]):
        pair = np.array(
            [[values[row, 0], offsets[row, 0]], [values[before, 1], offsets[before, 1]]]
        )
        pair = pair[np.isfinite(pair[:, 0])]
        if table.lines[before] != table.lines[row]:
            continue
        if pair.size:
            yield names[before], names[row], *pair.mean(axis=0)
        else:
            job.warn(
                f"{table.source}, line {table.rows[row]}: the step to {names[row]} has no "
                "reading, so the line is broken there."
            )


def _check_triangles(job: Job, table: SpTable, names: Sequence[str], values_mv: Floats) -> None:
    missed = np.where(table.is_check, np.nan, np.abs(values_mv @ [1, 1, -1]))
    if np.isfinite(missed).any():
        job.info(
            f"In {Path(table.source).name}, A12 + A23 misses A13 by {np.nanmax(missed):.1f} mV at "
            "the most."
        )
    if (wrong := missed > _OPEN_TRIANGLE_MV).any():
        job.warn(
            f"A12 + A23 is over {_OPEN_TRIANGLE_MV:g} mV from A13 at {listing(names, wrong)}. "
            "Check those readings."
        )
