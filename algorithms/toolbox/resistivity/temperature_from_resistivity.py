from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...figures.colours import linear_scale
from ...formats.models.three_dimensions import intervals
from ...geophysics.errors import InputError
from ...geophysics.interpretation import alteration, petrophysics
from ...geophysics.interpretation.cap import Cap
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mapping.columns import reach_of
from ...gis import compat
from ...gis.styles.soundings import style_columns, style_zones
from ...gis.vectors import Feature, Schema, line
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import models_of
from ..job import Job
from ..outputs import write_layer
from .cap_settings import cap_parameters, geological_setting
from .site_caps import SiteCaps

_DEPTHS = {"name": str, "top_m": float, "bottom_m": float, "top_masl": float, "bottom_masl": float}
_ZONES = Schema(
    "LineStringZ", {**_DEPTHS, "zone": str, "lowest_c": float, "highest_c": float, "assumes": str}
)
_ESTIMATES = Schema(
    "LineStringZ",
    {
        **_DEPTHS,
        "resistivity_ohmm": float,
        "temperature_c": float,
        "porosity": float,
        "flag": str,
        "assumes": str,
    },
)


class TemperatureFromResistivity(Algorithm):
    """Reads alteration zones from the models: how hot the rock once was, and not how hot it is.

    Clay outlasts the heat that made it, and saline sediment imitates it. So ground in the hottest
    zone may be cold today. For today's temperature, use Temperature model.

    The zones suit high-temperature volcanic fields: unaltered above the cap, smectite-zeolite in
    it (formed at 50 to 200 °C), mixed layer where resistivity rises (formed at 200 to 250 °C), and
    chlorite-epidote in the core (formed over 250 °C). In a sedimentary or a low-temperature
    setting, they are undetermined.

    Where pore fluid conducts, Archie's law with Dakhnov's relation gives temperature from a known
    porosity, or porosity from a known temperature. The Flóvenz relation does the same for fresh
    water in Icelandic basalt, where the walls of fractures conduct. A value outside a relation's
    range is NULL, with the reason in "flag".
    """

    ID, TITLE, GROUP = (
        "temperature_from_resistivity",
        "Alteration and past heat from resistivity",
        groups.RESISTIVITY,
    )

    def declare(self) -> list[p.Definition]:
        methods = [
            "Alteration zones",
            "Temperature, by Archie and Dakhnov",
            "Porosity, by Archie and Dakhnov",
            "Temperature, by Flóvenz",
            "Porosity, by Flóvenz",
        ]
        return [
            p.models(),
            p.choice(
                "METHOD",
                "Find",
                "Archie needs a fluid of 2 Ωm or less. Flóvenz holds for the top kilometre, up to "
                "100 °C.",
                methods,
            ),
            *cap_parameters(),
            p.number(
                "FLUID_RESISTIVITY",
                "Fluid resistivity at 23 °C (Ωm)",
                "Give this or the salinity, except for alteration zones.",
                None,
                0.01,
                1e4,
            ),
            p.number(
                "SALINITY", "Salinity (g/l of NaCl)", "Sea water has about 35.", None, 0.01, 200
            ),
            p.number(
                "POROSITY",
                "Porosity (%)",
                "Needed to find temperature. For Flóvenz, that of the fractures.",
                None,
                0.01,
                50,
            ),
            p.number(
                "SURFACE_TEMPERATURE",
                "Mean temperature of the surface (°C)",
                "With the gradient, to find porosity.",
                10.0,
                0,
                100,
            ),
            p.number(
                "GRADIENT",
                "Temperature gradient (°C/km)",
                "Needed to find porosity.",
                None,
                0,
                2000,
            ),
            *p.advanced(
                p.number(
                    "ARCHIE_A",
                    "Archie's a",
                    "Under 1 for pores between grains, over 1 for joints.",
                    1.0,
                    0.1,
                    10,
                ),
                p.number(
                    "ARCHIE_N",
                    "Archie's cementation exponent",
                    "1.2 for loose sediment, up to 3.5 for crystalline rock.",
                    2.0,
                    1,
                    4,
                ),
            ),
            p.layer_output(
                "OUTPUT",
                "Alteration or temperature",
                "A vertical 3D line for each zone or layer of each site.",
                compat.LINES,
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        models, frame = models_of(job)
        method = job.choice("METHOD")
        features: list[Feature] = []
        caps = None if method else SiteCaps.of(job, models, frame)
        for index, model in enumerate(models):
            job.progress(index / len(models))
            features += _zones(job, model, caps.cap_of(model)) if caps else _estimates(job, model)
        if not job.is_step:  # a whole survey has had its caveat with the cap
            job.warn(features[0].text("assumes"))
            if not method:
                job.warn(
                    "These are the temperatures at which the minerals formed. For today's, run "
                    "Temperature model."
                )
        if not method:
            return {
                "OUTPUT": write_layer(
                    job, "OUTPUT", _ZONES, frame.crs, features, style_zones, "Cap and core"
                )
            }
        field, look = (
            ("temperature_c", ("Temperature", "°C"))
            if method % 2
            else ("porosity", ("Porosity", ""))
        )
        values = np.array([feature.number(field) for feature in features])
        if np.isnan(values).any():
            job.warn(
                f"{np.isnan(values).sum()} of {values.size} layers are outside the range of the "
                'relation; see "flag".'
            )
        scale = linear_scale(values, *look, "plasma")
        output = write_layer(
            job,
            "OUTPUT",
            _ESTIMATES,
            frame.crs,
            features,
            lambda layer: style_columns(layer, scale, field),
            "Cap and core",
        )
        return {"OUTPUT": output}


def _column(model: SiteModel, top_m: float, bottom_m: float, **values: object) -> Feature:
    """Without an elevation the line hangs from 0, and the elevations are NULL."""
    levels = model.elevation_masl - np.array([top_m, bottom_m])
    ends = [
        (model.easting_m, model.northing_m, np.nan_to_num(model.elevation_masl) - depth)
        for depth in (top_m, bottom_m)
    ]
    depths = dict(zip(_DEPTHS, (model.name, top_m, bottom_m, *levels)))
    return Feature(line(np.array(ends)) if model.is_placed else None, {**depths, **values})


def _zones(job: Job, model: SiteModel, cap: Cap) -> Iterator[Feature]:
    setting = geological_setting(job)
    for zone in alteration.alteration_zones(
        cap if setting.zones_assume else Cap(), reach_of(model)
    ):
        lowest, highest = alteration.ZONES[zone.name]
        yield _column(
            model,
            zone.top_m,
            zone.bottom_m,
            zone=zone.name,
            lowest_c=lowest,
            highest_c=highest,
            assumes=setting.zones_assume or f"Resistivity gives no zones here. {setting.caveat}",
        )


def _estimates(job: Job, model: SiteModel) -> Iterator[Feature]:
    finds_temperature = job.choice("METHOD") % 2 == 1
    needed = "POROSITY" if finds_temperature else "GRADIENT"
    if job.given("FLUID_RESISTIVITY") == job.given("SALINITY") or not job.given(needed):
        raise InputError(f"This method needs {needed}, and either FLUID_RESISTIVITY or SALINITY.")
    fluid = job.number("FLUID_RESISTIVITY", 0) or petrophysics.fluid_from_salinity(
        job.number("SALINITY")
    )
    archie = petrophysics.Archie(fluid, job.number("ARCHIE_A"), job.number("ARCHIE_N"))
    relation = archie if job.choice("METHOD") <= 2 else petrophysics.Flovenz(fluid)
    assumes = petrophysics.ASSUMPTION.format(
        "porosity" if finds_temperature else "temperature gradient"
    )
    for layer in intervals([replace(model, elevation_masl=0.0)]):
        top, bottom, porosity, temperature = (
            abs(layer.top_masl),
            -layer.bottom_masl,
            job.number("POROSITY") / 100,
            math.nan,
        )
        depth = (top + bottom) / 2
        if finds_temperature:
            found = petrophysics.temperature_from(relation, layer.resistivity_ohmm, porosity, depth)
            temperature = found.value
        else:
            temperature = job.number("SURFACE_TEMPERATURE") + job.number("GRADIENT") * depth / 1000
            found = petrophysics.porosity_from(relation, layer.resistivity_ohmm, temperature, depth)
            porosity = found.value
        yield _column(
            model, top, bottom, resistivity_ohmm=layer.resistivity_ohmm, temperature_c=temperature,
            porosity=porosity, flag=found.flag or None, assumes=assumes,
        )  # fmt: skip
