"""Which heading names which species, in what unit, and as what it is reckoned."""

from __future__ import annotations

import re
from collections.abc import Collection

from ...geophysics.chemistry.samples import GASES, SOLUTES
from ..overlays.words import KIND, TEMPERATURE
from ..positions import EASTING, ELEVATION, EPSG, LATITUDE, LONGITUDE, NORTHING, SITE
from ..tables.columns import Column, compact, recognise

__all__ = [
    "BELOW",
    "COLUMNS",
    "DEUTERIUM",
    "FLAG",
    "GRADE",
    "NAMES",
    "OXYGEN_18",
    "PARAMETER",
    "PH",
    "RESULT",
    "SOURCE_KIND",
    "SPECIES",
    "UNIT",
    "UNITS",
    "USE",
    "WELLHEAD",
    "column_of",
    "grams_a_mole",
    "is_heading",
    "reckoned_as",
    "species_of",
    "unit_in",
]

_VOLUME = "(?:l|lt|litre|liter|dm3)"
# Each unit's spellings, as `compact` gives them; and then its measure and its factor to that.
# A measure is mg, mmol or meq in a kg (or with "/l" in a litre), or a percentage of the gas.
UNITS = {
    "mmol100mol(?:es?)?|mm100m|mmoles100moles": ("mmol", 0.5551),
    "mmolmol|mmolesmole|permil": ("mol%", 0.1),
    "umolmol|ppmv|vppm|ppmvol": ("mol%", 1e-4),
    "(?:wt|weight|mass)percent|percent(?:wt|w|ww|byweight)": ("wt%", 1.0),
    "(?:mol|mole|molar|vol|volume)?percent(?:mol|molar|vol|v|vv|byvolume)?|(?:mol|vol)pct": (
        "mol%",
        1.0,
    ),
    "mgkg|ppm|ppmw|ugg": ("mg", 1.0),
    "ugkg|ppb": ("mg", 1e-3),
    "gkg": ("mg", 1e3),
    f"mg{_VOLUME}|gm3": ("mg/l", 1.0),
    f"ug{_VOLUME}": ("mg/l", 1e-3),
    f"g{_VOLUME}": ("mg/l", 1e3),
    "mmol(?:es?)?(?:kgw?)?": ("mmol", 1.0),
    "umol(?:es?)?(?:kgw?)?": ("mmol", 1e-3),
    "mol(?:es?)?kgw?|molal": ("mmol", 1e3),
    f"mmol{_VOLUME}|mm": ("mmol/l", 1.0),
    f"umol{_VOLUME}|um": ("mmol/l", 1e-3),
    f"mol{_VOLUME}": ("mmol/l", 1e3),
    "(?:meq|mval)(?:kg)?|epm": ("meq", 1.0),
    f"(?:meq|mval){_VOLUME}": ("meq/l", 1.0),
    f"ueq(?:kg|{_VOLUME})": ("meq", 1e-3),
}
_FORMS = "|".join(
    map(str.lower, ("CaCO3", "H2SiO3", "H3BO3", "CO2", "H2S", "NH3", *SOLUTES, "Si", "N", "S"))
)
_OF = "(?:of|in)?(?:thedry|dry|total)?(?:gas|steam|water|h2o|discharge|vapou?r|condensate)?"
_AS = f"(?:as(?:{_FORMS})|caco3)?"
_ANY_UNIT = "|".join(UNITS).replace("permil", "(?!)")
_BEFORE = "(?:total|dissolved|diss|soluble|reactive)*"
_AFTER = f"(?:total|tot|dissolved|diss|aq|ion|water|filtered|reactive|conc)*{_AS}(?:in)?"
_ENDING = f"{_AFTER}(?:(?:{_ANY_UNIT})1?{_OF})?{_AS}"
# With the figure of its charge, which `compact` keeps.
_WORDS = {
    "Li": "li|lithium|litio", "Na": "na|sodium|natrium|sodio", "K": "k|potassium|kalium|potasio",
    "Ca": "ca2?|calcium|kalsium|calcio", "Mg": "mg2?|magnesium|magnesio", "NH4": "nh4n?|ammonium",
    "Fe": "fe2?|iron", "Al": "al3?|alumini?um", "Cl": "cl|chloride?|klorida|cloruros?|chlorures?",
    "F": "f|fluoride?", "SO4": "so4[2s]?|sul(?:ph|f)ates?|sulfat|sulfatos?",
    "HCO3": "hco3|bicarbonate(?:s|alkalinity)?|bicarbonatos?|bikarbonat|hydrogencarbonate?",
    "CO3": "co32?|carbonate(?:s|alkalinity)?|carbonatos?", "NO3": "no3n?|nitrates?",
    "SiO2": "sio2|silica|silice|silika", "B": "b|boron|boro?", "Si": "si|silicon",
    "H2SiO3": "h2sio3|metasilicicacid", "H4SiO4": "h4sio4", "HBO2": "hbo2|metaboricacid",
    "H3BO3": "h3bo3|boricacid", "alkalinity": "t?alk|alkalinity|alcalinidad|alkalinitas",
    "CO2": "co2|carbondioxide|tco2", "H2S": "h2s|hydrogensul(?:ph|f)ide", "H2": "h2|hydrogen",
    "CH4": "ch4|methane", "N2": "n2|nitrogen", "O2": "o2|oxygen", "Ar": "ar|argon",
    "He": "he|helium", "NH3": "nh3|ammonia", "H2O": "h2o",
    "gas in steam": "xg|ncg|gasinsteam|totalgas|gascontent",
}  # fmt: skip
SPECIES = {
    name: Column(name, "", pattern=f"{_BEFORE}(?:{words}){_ENDING}", may_be_blank=True)
    for name, words in _WORDS.items()
}
_DELTA, _PERMIL = "(?:d|del|delta)", "(?:h2o|water)?(?:permil|permille|o?oo)?(?:vs)?(?:v?smow)?"
OXYGEN_18 = Column("δ18O", "", pattern=f"{_DELTA}?(?:18o|o18|oxygen18){_PERMIL}")
DEUTERIUM = Column("δD", "", pattern=f"(?:{_DELTA}(?:d|2h|h2)|2h|deuterium){_PERMIL}")
PH = Column(
    "pH", "ph", pattern=r"(?:field|lab)?ph(?:field|lab|units?|su|degc|(?:at)?\d\d(?:deg)?c)?"
)
WELLHEAD = Column(
    "temperature", "twh wht tmeas fieldt tdischarge discharget suhu temperatur", TEMPERATURE.units
)
# The best first.
NAMES = (
    Column(
        "name",
        "name samplename springname featurename wellname sitename feature nama nombre nafn nom",
        is_text=True,
    ),
    Column(
        "sample",
        "sample muestra sampel syni echantillon probe spring fumarole well station",
        is_text=True,
    ),
    Column(
        "id",
        "",
        is_text=True,
        pattern="(?:sample|field|lab|spring|well|station)?(?:id|label|code|no|nr|number)",
    ),
    SITE,
)
SOURCE_KIND = Column(
    "kind", f"{KIND.spellings} sourcetype sampletype locationtype sitetype jenis", is_text=True
)
GRADE, BELOW, USE = (
    Column(name, compact(name), is_text=True) for name in ("grade", "below_detection", "use")
)
UNIT = Column("unit", "unit units unidad unidades satuan eining uom", is_text=True)
PARAMETER = Column(
    "parameter", "parameter analyte determinand constituent component species element", is_text=True
)
RESULT, FLAG = (
    Column("result", "result value concentration"),
    Column("flag", "flag qualifier sign", is_text=True),
)
COLUMNS = (
    *NAMES, SOURCE_KIND, GRADE, BELOW, USE, UNIT, PH, OXYGEN_18, DEUTERIUM, *SPECIES.values(),
    EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG, TEMPERATURE, WELLHEAD,
    PARAMETER, RESULT,
)  # fmt: skip


def column_of(text: str) -> Column | None:
    found = None if not text or text[0] in "-.0<" else recognise(text, COLUMNS)
    return found.column if found else None


def species_of(text: str) -> str:
    """Its name in `SPECIES`, or else empty."""
    column = column_of(text)
    return column.label if column and SPECIES.get(column.label) is column else ""


def is_heading(found: Collection[Column]) -> bool:
    """Two species; or silica alone, with a name."""
    count = sum(column in found for column in (*SPECIES.values(), OXYGEN_18, DEUTERIUM))
    has_silica = SPECIES["SiO2"] in found or SPECIES["Si"] in found
    return count > 1 or (has_silica and any(column in found for column in NAMES))


def unit_in(text: str, species: str = "") -> tuple[str, float] | None:
    """The measure and factor of a unit; or of the one that ends the heading of a species."""
    text = re.sub(r"(?i)\s*\bper\b\s*", "/", _with_as(text)).replace("‰", " permil ")
    plain, starts = compact(text), [0]
    if species:
        # A unit starts a word, or follows the species at once: the end of "calcium" is no µM.
        words = {len(compact(text[: gap.end()])) for gap in re.finditer(r"[\s_,;:(\[]", text)}
        name = re.compile(f"{_BEFORE}(?:{_WORDS[species]}){_AFTER}")
        starts = [at for at in range(1, len(plain)) if at in words or name.fullmatch(plain[:at])]
    for start in starts:
        for spellings, unit in UNITS.items():
            if re.fullmatch(f"(?:{spellings})1?{_OF}{_AS}", plain[start:]):
                return unit
    return None


def _with_as(text: str) -> str:
    """Both "mg Si/l" and "mg/l Si" as "mg/l as Si"."""
    text = re.sub(rf"(?i)\b([mµμu]?g)[\s-]*({_FORMS})\s*/\s*(kg|l)\b", r"\1/\3 as \2", text)
    return re.sub(rf"(?i)(/\s*(?:kg|l)|ppm)[\s_]+({_FORMS})\b", r"\1 as \2", text)


def reckoned_as(text: str) -> str:
    """Such as "caco3", for "mg/l as CaCO3"; and "n" for NO3-N."""
    plain = compact(text)
    stated = re.search(rf"(?i)(?<![a-z])as[\s_]*({_FORMS})(?![a-z\d])", _with_as(text))
    element = re.match("(?:nh4|no3)(n)|so4(s)(?!team)", plain)
    found = "caco3" if "caco3" in plain else stated[1] if stated else ""
    return found.lower() or (element[1] or element[2] if element else "")


def grams_a_mole(name: str) -> float:
    """Of any of `SPECIES`, or of what one is reckoned as."""
    known = {key.lower(): own.grams_a_mole for key, own in {**SOLUTES, **GASES}.items()}
    others = {"si": 28.0855, "h2sio3": 78.1, "h4sio4": 96.115, "hbo2": 43.818, "h3bo3": 61.833}
    # A mole of CaCO3 stands for two of bicarbonate.
    return {**known, **others, "n": 14.007, "s": 32.06, "caco3": 50.04, "h2o": 18.015}[name.lower()]
