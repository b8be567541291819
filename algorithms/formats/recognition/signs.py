"""The signs by which a file, or a sheet of it, shows its subject."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import subjects as s
from ..chemistry.headings import SPECIES
from ..dc import head_on_table
from ..dc.bert import is_bert, is_sgt
from ..dc.res2dinv import is_res2dinv
from ..earthquakes import velest
from ..earthquakes.catalogues import MAGNITUDE, is_bare_catalogue
from ..earthquakes.quakeml import is_quakeml
from ..gravity.scintrex import is_scintrex
from ..gravity.table import GRAVITY_COLUMNS
from ..magnetics.gem import is_gem
from ..magnetics.geometrics import is_stn
from ..magnetics.iaga import is_iaga
from ..magnetics.table import FIELD_COLUMNS
from ..models import layer_table
from ..models.workbench import is_workbench
from ..mt_series.metronix import is_coil_table
from ..mt_series.text_series import FIELDS, is_lemi
from ..overlays.las import is_las
from ..overlays.observations import DEPTH
from ..overlays.structures import PART, is_cloud
from ..overlays.well_columns import BOTTOM, MD, TOP, TVD, WELL
from ..overlays.words import KIND, TEMPERATURE
from ..positions import ID, LINE, NAME, PLACE_COLUMNS
from ..refraction import GEOPHONE, SHOT
from ..soundings import table_columns as sounding
from ..soundings.plain_tables import is_sounding_heading
from ..soundings.registry import is_instrument_file
from ..source import Source
from ..tables.columns import Column, compact, words_of
from ..tables.sheets import BLANKS, read_sheets, split_lines
from ..tables.times import DATE, TIME
from .glance import Glance

__all__ = ["Verdict", "verdicts"]


_FORMATS = (
    (s.PROFILES, (is_res2dinv, is_bert)),
    (s.REFRACTION, (is_sgt,)),
    (s.SERIES, (is_lemi, is_coil_table)),
    (s.SOUNDINGS, (is_instrument_file,)),
    (s.MAGNETICS, (is_iaga, is_gem, is_stn)),
    (s.GRAVITY, (is_scintrex,)),
    (s.WELLS, (is_las,)),
    (s.MODELS, (is_workbench,)),
    (s.EARTHQUAKES, (is_quakeml, velest.is_picks)),
    (s.PICKS, (velest.is_picks, velest.is_stations, velest.is_model)),
)
# Words of a file's or a sheet's name, or of a column of kinds.
_WORDS = {
    s.WELLS: "wells?|collars?|(bore|drill)?holes?|(bor)?hol(a|ur)|pozos?|casing|directional",
    s.STRUCTURES: "(fault|fiss|fractur|caldera|structur|lineament|falla|sprung|swarm).*|d[iy]kes?",
    s.SPRINGS: ".*springs?|fumarol.*|manifestation.*|geysers?|laugar|hverir|manantial(es)?",
    s.BOUNDARY: "border|boundary|licen[cs]e|concession|lease|permit|aoi",
    s.GRAVITY: "grav(?!el).*|bouguer",
    s.MAGNETICS: "(aero|ground)?mag(netic|netics|netometer)?|tmi",
    s.SELF_POTENTIAL: "sp|selfpotential",
    s.EARTHQUAKES: ".*quakes?|(micro)?seismic(ity)?|events|catalog(ue)?|(hypo|epi)cent.*|meqs?",
}
_NAMED_WELL = "(well|hole|borehole|drillhole)(name|id|no|nr|number)?|bhid|(bor)?hola|pozo"
_VALUE = Column("value", "value reading anomaly")
_OF_A_LINE = Column("line", "", pattern=r"(l|line)\d+[nsew]?")
_VP = Column("vp", "vp")
_NAMES = (WELL, NAME, ID)
_TELLING_SPECIES = tuple(column for name, column in SPECIES.items() if len(name) > 1)
_KNOWN = (
    *PLACE_COLUMNS, WELL, LINE, DATE, TIME, MD, TVD, TOP, BOTTOM, TEMPERATURE, KIND, MAGNITUDE,
    _VP, *FIELD_COLUMNS, *GRAVITY_COLUMNS, *sounding.ALL, *layer_table.COLUMNS,
    *_TELLING_SPECIES, *FIELDS.values(), SHOT, GEOPHONE,
)  # fmt: skip


@dataclass(frozen=True)
class Verdict:
    """No `subjects` means that nothing shows them. `names` are those of its first rows.

    `hinted` is what its file's name or its column of kinds says, whatever its headings do.
    """

    subjects: frozenset[str] = frozenset()
    is_certain: bool = False
    names: frozenset[str] = frozenset()
    hinted: frozenset[str] = frozenset()


def verdicts(source: Source) -> dict[str, Verdict]:
    """For each sheet or layer of a file by its name; a text file has one with none."""
    start = source.beginning()
    if not start.is_workbook:
        if not start.head:
            return {}
        formats = {subject for subject, tests in _FORMATS if any(test(start) for test in tests)}
        if s.SOUNDINGS not in formats and is_bare_catalogue(start):  # the slowest test
            formats.add(s.EARTHQUAKES)
        if formats:
            stated = re.findall(r"^\s*WELL\s*\.\s+(.*?)\s*:", start.opening, re.M)
            return {"": Verdict(frozenset(formats), True, _proper([source.path.stem, *stated]))}
    sheets = read_sheets(start, _KNOWN) or [split_lines(start.head, BLANKS)]
    return {
        sheet.name: _verdict(Glance.of(sheet, _KNOWN), [sheet.name, source.path.stem])
        for sheet in sheets
    }


def _verdict(table: Glance, labels: list[str]) -> Verdict:
    names = _proper(next(filter(None, map(table.texts, _NAMES)), labels))
    hints = [_by_kinds(table), *map(_by_label, labels)]
    if certain := frozenset(_by_headings(table)):
        return Verdict(certain, True, names, frozenset().union(*hints))
    hinted = next(filter(None, hints), set())
    if not table.has(*_NAMES, PART, LINE) and is_cloud(table.points):
        # Springs, collars and events are scattered. Only surveys and models lie on a lattice.
        is_lattice = any(np.unique(axis).size < 0.5 * axis.size for axis in table.points.T)
        scattered = {s.SPRINGS, s.WELLS, s.EARTHQUAKES} if is_lattice else set()
        found = (hinted or _by_shape(table)) - scattered
        return Verdict(frozenset(found or {s.GRID}), False, names)
    is_measured = table.has(_VALUE, TEMPERATURE, MD, sounding.VOLTAGE, *FIELD_COLUMNS)
    is_of_stations = table.titled("stations?|stn|sta") and not is_measured
    if is_of_stations and not hinted & {s.WELLS, s.SPRINGS} and table.is_placed:
        return Verdict(frozenset({s.POSITIONS}), False, names)
    return Verdict(frozenset(hinted or _by_shape(table)), False, names)


def _proper(names: list[str]) -> frozenset[str]:
    """Plain numbers come in every table."""
    return frozenset(name for name in map(compact, names) if name and not name.isdecimal())


def _by_headings(table: Glance) -> Iterator[str]:
    """The subjects that have a heading of their own here."""
    is_series = table.has(FIELDS["hx"]) and (table.has(FIELDS["ex"]) or table.titled("hx"))
    if is_series or (table.has(SHOT) and table.has(GEOPHONE)):
        yield s.SERIES if is_series else s.REFRACTION
        return
    is_spring = table.titled(_WORDS[s.SPRINGS]) or _by_kinds(table) == {s.SPRINGS}
    is_well = any(re.fullmatch(_NAMED_WELL, compact(title)) for title in table.titles)
    if is_head_on := head_on_table.is_head_on_heading(table.found(head_on_table.COLUMNS)):
        yield s.PROFILES
    if layer_table.is_layer_heading(table.found(layer_table.COLUMNS)):
        yield s.MODELS
    elif table.has(TOP) and table.has(BOTTOM) and not table.titled("mv"):
        yield s.WELLS
    found = table.found(sounding.ALL)
    is_laid_out = is_sounding_heading(found) and table.has(*sounding.OF_THE_LAYOUT)
    is_own_layer = table.titled("stationids?") and table.titled("methods?")
    is_potential = table.titled("sp|spmv|selfpotential|a12|stepmv") and not table.has(MD)
    # A potential in mV, with no current that drives it; Eh is a water's own.
    is_driven = table.has(sounding.CURRENT, *sounding.OF_THE_LAYOUT) or table.titled("eh|orp|ph")
    is_potential |= table.titled("mv") and table.is_placed and not is_driven and not is_spring
    if is_potential:
        yield s.SELF_POTENTIAL
    elif is_own_layer or (is_laid_out and not is_head_on):
        yield s.SOUNDINGS
    if _is_gravity(table):
        yield s.GRAVITY
    if _is_magnetic(table):
        yield s.MAGNETICS
    if table.titled("vp") or (table.titled("phase|tp") and table.titled("event|eventid|evid")):
        yield s.PICKS
    is_catalogue = _is_catalogue(table) and not is_well
    if is_catalogue:
        yield s.EARTHQUAKES
    if is_spring and table.is_placed:
        yield s.SPRINGS
    elif is_well or (table.titled("md|tvd|td|totaldepth|measureddepth") and not is_catalogue):
        yield s.WELLS
    if len(table.found(_TELLING_SPECIES)) > 2:
        yield from (s.CHEMISTRY, *[s.SPRINGS] * (table.is_placed and not is_well))
    if table.titled(r"faults?(id|name)?|downthrow\w*|dipdir\w*") and table.is_placed:
        yield s.STRUCTURES


def _is_gravity(table: Glance) -> bool:
    telling = r"grav(?!el)\w*|\w*bouguer\w*|freeair\w*|mgals?|ugal|[sc]ba|faa|gobs|thyngd"
    is_named = table.titled(telling) and not table.titled("specific")
    return is_named or any(970_000 < table.median(column) < 990_000 for column in GRAVITY_COLUMNS)


def _is_magnetic(table: Glance) -> bool:
    is_named = table.titled(r"nanoteslas?|tmi|totalfield\w*|magnetic(field|anomaly)\w*|rtp")
    is_named |= any(words_of(title)[-1:] == ["nt"] for title in table.titles)
    fields = (*FIELD_COLUMNS, _OF_A_LINE)
    return is_named or any(20_000 < table.median(column) < 80_000 for column in fields)


def _is_catalogue(table: Glance) -> bool:
    """mag may be a field in nT, and md a measured depth, so their values must be magnitudes."""
    is_dated = table.has(TIME, DATE) or table.titled("year|yr")
    sizes = np.abs(table.numbers(MAGNITUDE))
    is_sized = np.isfinite(sizes).any() and np.nanpercentile(sizes, 75) < 9.8
    is_told = table.titled("magnitude|magnitud|ml|mw|mlw") or table.has(DEPTH)
    is_named = table.titled("event|eventid|evid|origintime") and (is_dated or table.has(DEPTH))
    return table.is_placed and bool(is_named or (is_sized and is_told))


def _by_words(words: list[str]) -> set[str]:
    words = [re.sub(r"\d+$", "", word) for word in words]
    return {subject for subject, p in _WORDS.items() if any(re.fullmatch(p, w) for w in words)}


def _by_label(label: str) -> set[str]:
    """A fault may be named after anything, and a survey after a fault: the last such word
    counts.
    """
    found = [own for word in words_of(label) if (own := _by_words([word]))]
    subjects = set[str]().union(*found)
    if s.STRUCTURES in subjects and s.BOUNDARY in subjects:
        return {s.STRUCTURES}  # a boundary fault, or a caldera's boundary
    is_of_a_survey = subjects & {s.MAGNETICS, s.GRAVITY, s.SELF_POTENTIAL}
    return found[-1] if s.STRUCTURES in subjects and is_of_a_survey else subjects


def _by_kinds(table: Glance) -> set[str]:
    return _by_words([word for text in set(table.texts(KIND)) for word in words_of(text)])


def _by_shape(table: Glance) -> set[str]:
    """What a table is likeliest to be that has only headings which several subjects use."""
    key = next((column for column in (PART, ID, NAME) if table.has(column)), ID)
    same = table.runs(key)
    is_in_runs = same.size > 0 and same.mean() >= 0.4
    if table.has(MD, TVD) and (not table.is_placed or is_in_runs) and table.titles:
        return {s.WELLS}
    if table.goes_down(same):
        return {s.WELLS}
    if table.is_placed and table.has(DEPTH) and not table.has(TEMPERATURE):
        return {s.EARTHQUAKES} if table.has(TIME, DATE) or table.titled("year|km") else set()
    if table.is_placed and table.has(TEMPERATURE):
        return {s.SPRINGS, s.WELLS} if table.has(MD) else {s.SPRINGS}
    if table.is_placed and table.titled("ph|sio2|hco3|discharge|flow"):
        return {s.SPRINGS}
    if table.titled("mv|voltage|potential"):
        return {s.SELF_POTENTIAL}
    if table.titled("mag|magnetics?"):
        return {s.MAGNETICS}
    if table.has(TIME) and 1000 < table.median(_VALUE) < 10_000:
        return {s.GRAVITY}
    is_trace = is_in_runs or table.titled("dip|strike|vertex|vertices")
    return {s.STRUCTURES} if table.is_placed and is_trace and not table.has(_VALUE) else set()
