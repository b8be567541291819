from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Callable

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...figures.page import save_pages
from ...figures.series_sheet import series_sheet
from ...formats.batch import sources_of
from ...formats.mt_series.record import SeriesDefaults, SiteSeries
from ...formats.mt_series.registry import EXPECTED, sites_among
from ...formats.soundings.record import Record
from ...formats.source import Source
from ...geophysics.errors import InputError
from ...geophysics.mt_series.processing import (
    OUTPUTS,
    Envelope,
    Processed,
    envelope_of,
    process,
    with_checked_channels,
)
from ...geophysics.mt_series.runs import NEEDED, Run, by_rate, with_remote, without
from ...geophysics.progress import Progress
from ...geophysics.wording import counted, listed, listing
from ...gis import compat
from ...gis.station_layer import STATIONS, station_features
from ...gis.styles.soundings import style_stations
from ...gis.vectors import Feature, Schema
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..destinations import earlier_outputs
from ..importing import importer_parameters, placed, report_warnings, text_options
from ..job import Job
from ..listed_positions import listed_places, positions_parameter
from ..outputs import check_keeps_json, file_target, write_layer
from .series_edits import check_edits, edit_parameters, put_right, spans_of

_CURVES = [f"{kind}_{mode}" for mode in ("xy", "yx") for kind in ("rho", "phase", "error")]
_COHERENCES = [f"coherence_{name}" for name in OUTPUTS]
_ESTIMATES = Schema(
    "",
    {"station": str, **dict.fromkeys(("period_s", *_CURVES, *_COHERENCES), float), "windows": int},
)
Reader = Callable[[SiteSeries], list[Run]]


@dataclass(frozen=True, eq=False)
class _Site:
    series: SiteSeries
    envelope: Envelope
    left_out_s: list[tuple[float, float]]
    found: Processed
    remarks: list[str]


class ProcessMtSeries(Algorithm):
    """Turns recorded electric and magnetic fields into MT stations, ready to invert.

    It reads Phoenix MTU-5A (.TBL, .TS3 to .TS5, and the .cts from SysCal), Metronix (.ats, and a
    table for each coil), LEMI-424, EMTF's text, and tables with the headings time_s, hx_nt, hy_nt,
    ex_mv_km, ey_mv_km and perhaps hz_nt. Spikes, bursts and the lines of the mains are left out,
    and noisy stretches count for little.

    Give a remote site if you can: noise in the local coils otherwise lowers the resistivity. It is
    matched by time. Read the sheets, leave out spans that are bad, and run it again.
    """

    ID, TITLE, GROUP = "process_mt_series", "Process MT time series", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        return [
            *importer_parameters("The series of any number of sites, with their calibrations."),
            p.files(
                "REMOTE",
                "Remote reference",
                "Series of other sites; only Hx and Hy are used. Each site gets the one that "
                "shares most time with it, and never itself.",
                True,
            ),
            positions_parameter(),
            *edit_parameters(),
            *p.advanced(
                p.words(
                    "DIPOLES",
                    "Lengths of the dipoles (m)",
                    "Of Ex and Ey, for LEMI-424. If its logger already gives mV/km, type 1000.",
                ),
                p.angle(
                    "SENSOR_AZIMUTH",
                    "Azimuth of the x sensors",
                    "From true north, for files that do not give it. If empty, 0.",
                ),
                p.number(
                    "SAMPLE_RATE",
                    "Rate of sampling (Hz)",
                    "For text with no times.",
                    None,
                    1e-4,
                    1e6,
                ),
            ),
            p.layer_output("OUTPUT", "Stations", "A point a sounding.", compat.POINTS),
            p.file_output(
                "SHEETS",
                "Sheets",
                "A page a site: its series, spectra, coherence and result.",
                "PDF files (*.pdf)",
                True,
            ),
            p.layer_output(
                "ESTIMATES", "Curves and coherence", "A row a period.", compat.TABLES, True
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        dipoles = tuple(job.numbers("DIPOLES"))
        if len(dipoles) > 2 or not all(0 < length <= 20_000 for length in dipoles):
            raise InputError("DIPOLES needs one length in metres for both, or one for Ex and Ey.")
        defaults = SeriesDefaults(job.number("SAMPLE_RATE"), dipoles)
        series, files = _found(job, "FILES", defaults)
        remotes, others = _found(job, "REMOTE", replace(defaults, is_remote=True))
        check_edits(job, [one.name for one in series])
        sites, read_remote = [], lru_cache(1)(lambda remote: remote.read())
        for index, one in enumerate(series):
            progress = job.stretch(0.9 * index / len(series), 0.9 * (index + 1) / len(series))
            try:
                sites.append(_processed(job, one, remotes, read_remote, progress))
            except InputError as error:
                job.leave_out(f"Site {one.name}: {str(error).rstrip('.')}.")
        report_warnings(job, [said for source in (*files, *others) for said in source.warnings])
        for fault in (fault for source in (*files, *others) for fault in source.faults):
            job.leave_out(fault)
        if not sites:
            raise InputError(" ".join(["No site could be processed.", *job.log[-3:]]))
        return _written(job, sites)


def _found(job: Job, name: str, defaults: SeriesDefaults) -> tuple[list[SiteSeries], list[Source]]:
    if not job.given(name):
        return [], []
    files, faults = sources_of(
        job.paths(name), text_options(job), job.scratch(), earlier_outputs(job)
    )
    for source in files:
        source.progress = lambda _: job.progress(job.feedback.progress() / 100)
    sites, passed = sites_among(files, defaults, faults.append)
    for fault in faults:
        job.leave_out(fault)
    if passed:
        job.info(f"Passed over, as they hold no series: {listing([path.name for path in passed])}")
    if not sites:
        raise InputError(f"No series could be read from {name}. {' '.join(faults[:5]) or EXPECTED}")
    return sites, files


def _processed(
    job: Job, series: SiteSeries, remotes: Sequence[SiteSeries], read: Reader, progress: Progress
) -> _Site:
    progress(0)
    runs, remarks = put_right(job, series.name, series.read()), list[str]()

    def say(how: Callable[[str], None], words: str) -> None:
        remarks.append(words)
        how(f"Site {series.name}: {words}")

    if not runs[0].azimuths_deg:
        if not job.given("SENSOR_AZIMUTH"):
            job.warn(
                "Where files give no azimuths, x is taken as true north. If not, set "
                "SENSOR_AZIMUTH."
            )
        turn = job.number("SENSOR_AZIMUTH", 0)
        azimuths = {name: runs[0].azimuth_deg(name) + turn for name in NEEDED}
        runs = [replace(run, azimuths_deg=azimuths) for run in runs]
    envelope, spans = envelope_of(runs), spans_of(job, series.name, runs)
    if spans:
        seconds = without(runs, spans)
        say(job.info if seconds else job.warn, f"LEAVE_OUT takes {seconds:,.0f} s of it.")
    progress(0.2)
    runs = _referenced(
        runs, [o for o in remotes if not _is_same(o, series)], read, partial(say, job.warn), remarks
    )
    found, fault = with_checked_channels(process(runs, lambda share: progress(0.3 + 0.7 * share)))
    if fault:
        say(job.warn, fault)
    say(job.info, _summary(found))
    return _Site(series, envelope, spans, found, remarks)


def _is_same(one: SiteSeries, other: SiteSeries) -> bool:
    return (one.name, one.path.resolve().parent) == (other.name, other.path.resolve().parent)


def _referenced(
    runs: list[Run],
    remotes: Sequence[SiteSeries],
    read: Reader,
    warn: Callable[[str], None],
    remarks: list[str],
) -> list[Run]:
    """Each rate with the remote that shares most of its time, or else alone."""
    rates = by_rate(runs)
    best: dict[float, tuple[float, str, list[Run]]] = {}
    for remote in remotes:
        for rate, own in rates.items():
            parts = with_remote(own, read(remote))
            share = sum(part.size for part in parts) / sum(run.size for run in own)
            if share > best.get(rate, (0.0,))[0]:
                best[rate] = share, remote.name, parts
    for rate, (share, name, _) in best.items():
        if share < 0.9:
            warn(
                f"At {rate:g} Hz the remote {name} shares {share:.0%} of its time; only that is "
                "used."
            )
    if alone := [f"{rate:g}" for rate in rates if rate not in best]:
        warn(
            f"It has no remote at {listed(alone)} Hz, so noise in Hx and Hy lowers its resistivity."
        )
    if best:
        remarks.append(f"Its remote is {listed(sorted({name for _, name, _ in best.values()}))}.")
    return [run for rate, own in rates.items() for run in (best[rate][2] if rate in best else own)]


def _summary(found: Processed) -> str:
    period, lines = found.sounding.period_s, found.lines_hz
    taken = [
        counted(found.spikes, "spike") if found.spikes else "",
        f"gaps in {100 * found.gap_share:.2g}% of its time" if found.gap_share else "",
        f"bursts in {100 * found.burst_share:.2g}% of its time" if found.burst_share else "",
        f"lines of noise between {lines[0]:.3g} and {lines[-1]:.3g} Hz" if lines.size else "",
    ]
    return (
        f"{counted(period.size, 'period')} from {period[0]:.3g} to {period[-1]:,.4g} s, with a "
        f"median coherence of {np.median(found.coherence[:, :2]):.2f}."
        + (f" Left out: {listed(list(filter(None, taken)))}." if any(taken) else "")
    )


def _written(job: Job, sites: Sequence[_Site]) -> Outputs:
    outputs, names = Outputs(), [site.series.name for site in sites]
    if job.given("SHEETS"):
        path = file_target(job, "SHEETS")
        pages = (
            series_sheet(name, s.envelope, s.left_out_s, s.found, " ".join(s.remarks), job.note)
            for name, s in zip(names, sites)
        )
        save_pages(job.stage(path.parent) / path.name, pages, job.caption())
        outputs["SHEETS"] = str(path)
    aliases = [[site.series.name, site.series.path.stem] for site in sites]
    places = listed_places(job, names, [site.series.place for site in sites], aliases)
    frame, positions = placed(job, names, places)
    records = [Record(site.series.name, site.found.sounding, site.series.path) for site in sites]
    features, rows = station_features(records, positions), [r for s in sites for r in _rows(s)]
    plain = QgsCoordinateReferenceSystem()
    return {
        "OUTPUT": write_layer(
            job, "OUTPUT", STATIONS, frame.crs, features, style_stations, "Soundings"
        ),
        "ESTIMATES": write_layer(job, "ESTIMATES", _ESTIMATES, plain, rows, None, "Soundings"),
        **outputs,
    }


def _rows(site: _Site) -> list[Feature]:
    """An error is the relative one of the resistivity."""
    found, curves = site.found, map(site.found.sounding.curve, ("xy", "yx"))
    values = [
        v for one in curves for v in (one.rho_a_ohmm, one.phase_deg, one.rho_a_relative_error)
    ]
    columns = {
        "period_s": found.sounding.period_s,
        **dict(zip((*_CURVES, *_COHERENCES), (*values, *found.coherence.T))),
        "windows": found.windows,
    }
    return [
        Feature(None, {"station": site.series.name, **dict(zip(columns, row))})
        for row in zip(*columns.values())
    ]
