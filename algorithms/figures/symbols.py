"""The symbols shared by maps and sections."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ..geophysics.geology.observations import Observation
from ..geophysics.geology.wells import Well
from ..geophysics.inversion.model import SiteModel
from .colours import GRADE_COLOURS, INK, STRUCTURE_COLOURS, TARGET, WARNING
from .page import shortened

_HOLLOW = {"linestyle": "none", "color": INK, "markeredgewidth": 0.9}
_WELL = {**_HOLLOW, "marker": "X", "markersize": 6.5, "markerfacecolor": "white", "label": "Well"}
EARTHQUAKE = {
    **_HOLLOW,
    "marker": "o",
    "markersize": 2.2,
    "markeredgewidth": 0.35,
    "markerfacecolor": "none",
    "label": "Earthquake",
}

ODD_SITE = {
    **_HOLLOW,
    "marker": "o",
    "markersize": 9,
    "markerfacecolor": "none",
    "markeredgecolor": WARNING,
    "label": "A site unlike its neighbours",
}

_MARKERS = {("TEM",): "s", ("MT",): "^", ("VES",): "D", ("TEM", "MT"): "o", ("TEM", "VES"): "p"}


def site_groups(models: Sequence[SiteModel]) -> Iterator[tuple[list[int], dict[str, Any]]]:
    """The sites that share a symbol, and its style. A poorly fitted site is hollow."""
    groups: dict[tuple[tuple[str, ...], bool], list[int]] = {}
    for index, model in enumerate(models):
        groups.setdefault((model.methods, model.fit.is_poor), []).append(index)
    for (methods, poor), members in sorted(groups.items()):
        yield (
            members,
            {
                "marker": _MARKERS.get(methods, "*"),
                "linestyle": "none",
                "markerfacecolor": "white" if poor else INK,
                "markeredgecolor": INK if poor else "white",
                "markeredgewidth": 0.6 if poor else 0.3,
                "label": (" + ".join(methods) or "Model")
                + (" site, poor fit" if poor else " site"),
            },
        )


def structure_style(kind: str) -> dict[str, Any]:
    return {
        "color": STRUCTURE_COLOURS[kind],
        "linewidth": {"dyke": 1.6, "fissure": 0.5, "fissure swarm": 1.2}.get(kind, 0.9),
        "linestyle": "--" if kind == "fissure swarm" else "-",
        "label": kind.capitalize(),
    }


def well_style(well: Well) -> dict[str, Any]:
    planned = {"markerfacecolor": TARGET, "label": "Planned well, as expected"}
    return {**_WELL, **planned} if well.is_planned else _WELL


def spring_style(observation: Observation) -> dict[str, Any]:
    marker, size = {"spring": ("o", 6.5), "fumarole": ("*", 10)}.get(observation.kind, ("P", 5))
    kind = observation.kind.capitalize() if marker != "P" else "Other observation"
    return {
        "marker": marker,
        "linestyle": "none",
        "markersize": size,
        "color": GRADE_COLOURS[observation.grade],
        "markeredgecolor": INK,
        "markeredgewidth": 0.6,
        "label": f"{kind}, {observation.grade}".rstrip(", "),
    }


def spring_label(observation: Observation, longest: int) -> str:
    """Its temperature is kept whole, and its name has what is left."""
    room = longest - len(observation.measured) - bool(observation.measured)
    return f"{shortened(observation.short_name, max(room, 4))} {observation.measured}".strip()
