"""The headings of tables of wells."""

from __future__ import annotations

from ..positions import EASTING, ELEVATION, EPSG, ID, LATITUDE, LONGITUDE, NORTHING
from ..tables.columns import DEGREES, METRES, Column
from .structures import PART
from .words import KIND, TEMPERATURE

__all__ = [
    "ALL",
    "AZIMUTH",
    "BOTTOM",
    "DIP",
    "INCLINATION",
    "LABEL",
    "MD",
    "RUN",
    "TOP",
    "TVD",
    "WELL",
]


# Drillers add the datum to the unit: mMDRF is metres of measured depth from the rig floor.
_UNITS = {
    unit + measure + datum: METRES[unit]
    for unit in ("m", "ft", "feet", "metres", "meters")
    for measure in ("", "md", "tvd")
    for datum in ("", "rf", "kb", "rkb", "gl", "chf", "ss", "bsl", "asl", "amsl", "bgl")
}
_DATUM = "(tvd(ss)?|verticaldepth|elev(ation)?|depth|md)"


def _depth(label: str, spellings: str, resembles: str = "") -> Column:
    return Column(label, spellings, _UNITS, resembles=resembles, called="depth")


WELL = Column(
    "well",
    "well wellname wellid wellno hole holeid holename borehole bhid name hola borhola pozo station",
    is_text=True,
    resembles="(well|hole|borehole|drillhole)(name|id|no|nr|number)?",
)
MD = _depth(
    "md",
    "md measureddepth depth dept totaldepth td maxdepth eoh dypi profundidad",
    "(well|hole|drilled|final|total|measured|max){1,2}depth(md)?|depthmd|mddepth",
)
TVD = _depth("tvd", "tvd trueverticaldepth verticaldepth", "tvdss|(depth)?tvd(depth)?|subseadepth")
TOP = _depth(
    "top",
    "top from topdepth depthfrom mdfrom frommd topmd mdtop desde fra",
    f"(top|from){_DATUM}|{_DATUM}(top|from)",
)
BOTTOM = _depth(
    "bottom",
    "bottom to base bottomdepth depthto mdto tomd bottommd mdbottom hasta til",
    f"(bottom|base|to){_DATUM}|{_DATUM}(bottom|base|to)",
)
INCLINATION = Column("inclination", "inclination inc incl deviation drift inclinacion", DEGREES)
DIP = Column("dip", "dip", DEGREES)
AZIMUTH = Column(
    "azimuth",
    "azimuth azi azim az azm azimuthtrue azimuthgrid gridazimuth bearing azimut stefna",
    DEGREES,
)
LABEL = Column(
    "label",
    "label zone alteration alterationzone markername marker description lithology formation "
    "interval",
    is_text=True,
)
RUN = Column("log", "log run date", is_text=True)
ALL = (
    WELL, LABEL, ID, PART, MD, TVD, INCLINATION, DIP, AZIMUTH, TOP, BOTTOM, RUN, KIND,
    TEMPERATURE, EASTING, NORTHING, LONGITUDE, LATITUDE, ELEVATION, EPSG,
)  # fmt: skip
