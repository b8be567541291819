"""Gathers the files of time series into sites."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..errors import FormatError
from ..source import Source
from .metronix import is_ats, is_coil_table, metronix_site, site_folder
from .phoenix import is_phoenix, phoenix_site
from .record import SeriesDefaults, SiteSeries
from .text_series import emtf_site, is_emtf, is_lemi, lemi_place, lemi_site, table_site

__all__ = ["EXPECTED", "sites_among"]

EXPECTED = (
    "Give files of Phoenix MTU-5A, Metronix, LEMI-424 or EMTF, or a table with the headings "
    "time_s, hx_nt, hy_nt, ex_mv_km and ey_mv_km."
)
_ONE_SITE_DEG = 0.002


def sites_among(
    files: Sequence[Source], defaults: SeriesDefaults, leave_out: Callable[[str], None]
) -> tuple[list[SiteSeries], list[Path]]:
    """And the files that are of none. A site that cannot be read is named, with the cause."""
    sites, passed = list[SiteSeries](), list[Path]()
    coils, lemi, of_folders = list[Source](), list[Source](), dict[Path, list[Source]]()
    heads = {one.path.with_suffix("") for one in files if one.path.suffix.lower() == ".tbl"}
    for source in files:
        path, suffix = source.path, source.path.suffix.lower()
        with _faults_to(leave_out):
            if is_ats(source):
                of_folders.setdefault(site_folder(path), []).append(source)
            elif suffix == ".tbl":
                sites.append(phoenix_site(source, files, defaults))
            elif is_phoenix(source):
                if suffix.startswith(".ts") and path.with_suffix("") not in heads:
                    raise source.error(None, f"its table {path.stem}.TBL is missing")
            elif is_coil_table(source):
                coils.append(source)
            elif is_lemi(source):
                lemi_place(source)  # a fault in it is told now
                lemi.append(source)
            elif site := (emtf_site if is_emtf(source) else table_site)(source, defaults):
                sites.append(site)
            else:
                passed.append(path)
    for own in of_folders.values():
        with _faults_to(leave_out):
            sites.append(metronix_site(own, coils, defaults))
    for name, own in _lemi_sites(lemi).items():
        with _faults_to(leave_out):
            sites.append(lemi_site(name, own, defaults))
    return sites, passed


@contextmanager
def _faults_to(leave_out: Callable[[str], None]) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        leave_out(str(error))


def _lemi_sites(files: Sequence[Source]) -> dict[str, list[Source]]:
    """Those of one folder and one place. The first in a folder has the folder's name."""
    sites: dict[str, list[Source]] = {}
    for source in sorted(files, key=lambda one: one.path):
        here, folder = lemi_place(source), source.path.absolute().parent
        for own in sites.values():
            there = lemi_place(own[0])
            is_far = max(abs(here.x - there.x), abs(here.y - there.y)) > _ONE_SITE_DEG
            if own[0].path.parent == source.path.parent and not is_far:
                own.append(source)
                break
        else:
            sites[f"{folder.name} {source.path.stem}" if folder.name in sites else folder.name] = [
                source
            ]
    return sites
