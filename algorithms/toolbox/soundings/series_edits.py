"""What the user says of recorded series: channels that are wrong, and spans to leave out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from ...formats.tables.columns import compact
from ...geophysics.clock import is_dated, seconds_at
from ...geophysics.errors import InputError
from ...geophysics.mt_series.runs import CHANNELS, Run
from .. import parameters as p
from ..reading import Reading

_FOR_ONE = (
    "Part them by semicolons, and start one with a site's name and a colon if it is for that alone."
)
_CHANNEL = "|".join(CHANNELS)


def edit_parameters() -> list[p.Definition]:
    return [
        p.words(
            "LEAVE_OUT",
            "Spans of time to leave out",
            "As on the sheets: such as 2024-06-01 22:00 to 2024-06-01 23:30, or in seconds 1200 to "
            f"1500. {_FOR_ONE}",
        ),
        p.words(
            "CHANNELS",
            "Channels to put right",
            f"-ex reverses a channel, and ex=ey swaps two. {_FOR_ONE}",
        ),
    ]


def _entries(job: Reading, parameter: str) -> Iterator[tuple[str, str]]:
    """Each with the compact name of its site, which is empty for all."""
    for entry in filter(None, map(str.strip, job.text(parameter).split(";"))):
        found = re.fullmatch(r"(?:(.+?):(?:\s+|(?!\d\d)))?(.*)", entry, re.S)
        yield (compact(found[1] or ""), found[2]) if found else ("", entry)


def check_edits(job: Reading, names: Sequence[str]) -> None:
    """Before the work, so that a slip does not wait for the last site."""
    for parameter, parse in (("LEAVE_OUT", _span), ("CHANNELS", _change)):
        for site, entry in _entries(job, parameter):
            parse(entry)
            if site and site not in map(compact, names):
                raise InputError(
                    f'{parameter} names the site "{site}", which is not among the files.'
                )


def _span(entry: str) -> tuple[float, float]:
    def moment(text: str) -> float:
        return seconds_at(datetime.fromisoformat(text)) if "-" in text[1:] else float(text)

    try:
        start, end = (moment(part.strip()) for part in entry.split(" to "))
    except (ValueError, TypeError):
        start = end = np.nan
    if not -1e11 < start < end < 1e11:
        raise InputError(
            f'"{entry}" in LEAVE_OUT should be such as 2024-06-01 22:00 to 2024-06-01 23:30, or '
            "1200 to 1500."
        )
    return start, end


def _change(entry: str) -> tuple[str, str]:
    """Two channels; the first is "-" to reverse the second."""
    if not (
        found := re.fullmatch(rf"(-|{_CHANNEL})=?({_CHANNEL})", entry.lower().replace(" ", ""))
    ):
        raise InputError(f'"{entry}" in CHANNELS should be such as -ex or hx=hy.')
    return found[1], found[2]


def spans_of(job: Reading, site: str, runs: Sequence[Run]) -> list[tuple[float, float]]:
    """On the clock of the runs. Where that has dates, plain seconds count from their start."""
    start = min(run.start_s for run in runs)
    own = (
        _span(entry) for name, entry in _entries(job, "LEAVE_OUT") if name in ("", compact(site))
    )
    return [
        (first + shift, last + shift)
        for first, last in own
        for has_dates in [is_dated(np.array([start, first]))]
        for shift in [start if has_dates[0] and not has_dates[1] else 0]
    ]


def put_right(job: Reading, site: str, runs: list[Run]) -> list[Run]:
    """A sensor's calibration goes with its samples."""
    for name, entry in _entries(job, "CHANNELS"):
        first, second = _change(entry)
        for index, run in enumerate(runs) if name in ("", compact(site)) else ():
            if not {first, second} - {"-"} <= run.samples.keys():
                raise InputError(f'it lacks a channel of "{entry}", in CHANNELS')
            if first == "-":
                np.negative(run.samples[second], out=run.samples[second])
            else:
                other = {first: second, second: first}
                runs[index] = replace(
                    run,
                    samples={other.get(n, n): values for n, values in run.samples.items()},
                    responses={other.get(n, n): one for n, one in run.responses.items()},
                )
    return runs
