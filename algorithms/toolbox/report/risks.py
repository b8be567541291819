"""What could be wrong, what is lacking, and the surveys that would settle it."""

from __future__ import annotations

from ...geophysics.resource.hot_ground import CUTOFFS
from ...geophysics.targets.evidence import FRACTURES
from ...geophysics.wording import listed
from ...gis.layouts.content import Column, Table
from ..resistivity.cap_settings import geological_setting
from ..resistivity.volume_settings import caveats
from .heat import hottest_reading
from .materials import Materials
from .parts import Part

IN_THE_SUMMARY = 3  # of the risks
_DEEP_M = 1000.0


def risks_of(materials: Materials) -> list[str]:
    """The gravest first."""
    findings, volume, risks = materials.findings, materials.sources.volume, []
    prospect, measured = findings.prospect, hottest_reading(materials.near.wells)[0]
    cutoff = prospect.cutoff if prospect else None
    if prospect and not cutoff:
        risks.append(
            "A blind system shows nothing at the surface, so these data do not rule one out."
        )
    if cutoff and not measured >= cutoff.temperature_c:
        risks.append(
            f"The temperature is inferred: no well in the data has {cutoff.temperature_c:g} °C."
        )
    if not prospect and not measured > 0 and materials.targets:
        risks.append("The data give no temperature at depth, so the targets may be cold.")
    if prospect and cutoff and not prospect.concept.upflows:
        risks.append(
            "Nothing shows that water flows here. Hot, tight rock gives no power without "
            "stimulation, and the capacity assumes a natural reservoir."
        )
    elif cutoff or materials.targets:
        risks.append("Permeability is unproved: only a flow test shows whether fractures are open.")
    if hazards := list(dict.fromkeys(risk for one in findings.fluids for risk in one.risks)):
        risks.append(f"The chemistry warns of {'; and of '.join(hazards)}.")
    if volume and (doubts := caveats(volume.models)):
        risks.append(f"The depths in the resistivity model may be far off. {doubts}")
    if volume and materials.sources.caps:
        risks.append(geological_setting(materials.job).caveat)
    if materials.targets and any(s.kind in FRACTURES for s in materials.near.structures):
        risks.append("Structures are taken as planes that keep their dip, so a well may miss them.")
    return risks


def gaps_of(materials: Materials) -> list[tuple[str, str]]:
    """What is lacking, and what would close that."""
    near, findings, volume = materials.near, materials.findings, materials.sources.volume
    models, prospect = volume.models if volume else (), findings.prospect
    deepest = max((log.md_m[-1] for well in near.wells for log in well.logs), default=0)
    is_hot = (
        hottest_reading(near.wells)[0]
        >= ((prospect and prospect.cutoff) or CUTOFFS[0]).temperature_c
    )
    gaps = (
        (
            not near.structures,
            "Geology",
            "Map the faults and the alteration, in the field and from a detailed DEM.",
        ),
        (
            not near.springs,
            "Springs and fumaroles",
            "Search for springs, steam and altered ground; measure their temperature, flow and pH.",
        ),
        (
            not findings.fluids,
            "Chemistry",
            "Sample the water and gas of springs, fumaroles and wells, for geothermometers.",
        ),
        (
            not volume,
            "Resistivity",
            "An MT survey with TEM at each site, some 500 to 1,000 m apart.",
        ),
        (
            any(m.shift_source == "none" for m in models),
            "The static shift of the MT",
            "A TEM sounding at each MT site.",
        ),
        (
            any(m.fit.departures for m in models),
            "A 3D model of resistivity",
            "Invert the MT in 3D.",
        ),
        (
            not deepest,
            "Measured temperature",
            "Gradient holes of 150 to 500 m, logged once they have recovered; and the logs of any "
            "existing wells.",
        ),
        (deepest and deepest < _DEEP_M, "Temperature at depth", "A slim hole of 1,000 m or more."),
        (
            deepest >= _DEEP_M and prospect and prospect.cutoff and not is_hot,
            "The reservoir's own temperature",
            "A deep well at the first target.",
        ),
        (
            not prospect,
            "A temperature model and a conceptual model",
            "They need logs of temperature, or resistivity with signs of heat.",
        ),
        (
            prospect and not prospect.cutoff,
            "A conceptual model",
            "It needs a sign of heat: hot springs, steam or a hot hole.",
        ),
        (
            not findings.capacity,
            "Capacity",
            "It needs the outlines of a reservoir, and its temperature.",
        ),
        (
            findings.capacity or materials.targets,
            "Permeability",
            "Injection and flow tests in the first well.",
        ),
        (
            not materials.job.given("DEM"),
            "The shape of the ground",
            "A DEM, for depths, and for the slope at each pad.",
        ),
        (
            True,
            "Licence, access, permits and costs",
            "They are not in the data. Add them, with an environmental and social assessment.",
        ),
    )
    return [(gap, remedy) for applies, gap, remedy in gaps if applies]


def risks(part: Part, materials: Materials, absent: list[str]) -> None:
    """`absent` are the titles of the chapters that had no data."""
    if others := risks_of(materials)[IN_THE_SUMMARY:]:
        part.heading("What else could be wrong")
        part.say("The gravest risks are in the summary. These are the rest.")
        part.bullets(others)
    part.heading("Gaps, and how to close them")
    columns = [Column("What is lacking", 1, False), Column("What would close it", 2.2, False)]
    part.show(
        "The next work should close these gaps, the cheapest first",
        Table(columns, gaps_of(materials), "Gaps."),
        then=f"For want of data there is no chapter on: {listed(absent).lower()}."
        if absent
        else "",
    )
