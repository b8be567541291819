"""The diagrams on two axes: mixing, isotopes, and the geothermometers side by side."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.chemistry.geothermometers import GAS_TITLES
from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.chemistry.mixing import Mixing
from ...geophysics.chemistry.solute_geothermometers import quartz_solubility_mg_kg
from ...geophysics.steam import liquid_enthalpy_kj_kg, saturation
from ..colours import FAINT, GUIDE, INK, QUIET, TRACE_COLOURS, WARNING
from .diagram import Diagram, Line, Marks, Words

_FAMILIES = {
    "Silica": ("quartz", "quartz_steam_loss", "quartz_fournier_potter", "chalcedony"),
    "Na/K": ("na_k_fournier", "na_k_giggenbach", "na_k_arnorsson"),
    "Na-K-Ca": ("na_k_ca", "na_k_ca_mg"),
    "K/Mg": ("k_mg",),
    "Gas": tuple(GAS_TITLES),
}
_HOTTEST_C = 400.0


def _span(values: Floats, least: float) -> tuple[float, float]:
    """With some room, and at least so wide."""
    low, high = (np.nanmin(values), np.nanmax(values)) if np.isfinite(values).any() else (0, 0)
    room = max(0.1 * (high - low), (least - high + low) / 2)
    return float(low - room), float(high + room)


def _with_parent(made: Diagram, mixing: Mixing, order: slice, path: list[Floats]) -> None:
    """`order` takes an enthalpy and an amount to x and y."""
    made.plot(mixing.points[:, order])
    if not np.isfinite(mixing.parent).all():
        made.reading += " These samples give no parent."
        return
    made.lines.append(Line(np.array(path)[:, order], WARNING, 1.0, "--"))
    made.marks.append(Marks(np.array([mixing.cold, mixing.parent])[:, order], "", WARNING))
    text = f"Parent, {mixing.parent_c:.0f} °C"
    made.words.append(
        Words(mixing.parent[order], f"  {text}", WARNING, (0, 1 if order.step else 0))
    )


def silica_enthalpy_plot(mixing: Mixing) -> Diagram:
    reading = (
        "The line from cold water through the springs meets quartz's solubility at the parent, "
        "after "
        "any loss of steam. Cooling by conduction makes that too hot, and loss of silica too cool."
    )
    highest = 1.15 * np.nanmax([*mixing.points[:, 1], mixing.boiled[1], mixing.parent[1], 650])
    axes = "Enthalpy (kJ/kg)", "SiO₂ (mg/kg)"
    made = Diagram(
        "silica_enthalpy",
        "Silica and enthalpy",
        reading,
        "silica and a temperature",
        (0, 1700),
        (0, highest),
        axes,
    )
    heat = np.arange(10, 331, 10.0)
    curve = np.column_stack([liquid_enthalpy_kj_kg(heat), quartz_solubility_mg_kg(heat)])
    made.lines.append(Line(curve, GUIDE, 1.2))
    ticked = np.isin(heat, range(150, 301, 50)) & ~(np.abs(heat - mixing.parent_c) < 25)
    made.marks.append(Marks(curve[ticked], "", GUIDE))
    made.words += [
        Words(at, f"  {t:.0f} °C", GUIDE, (0, 0)) for at, t in zip(curve[ticked], heat[ticked])
    ]
    made.words.append(Words(curve[curve[:, 1] < 0.95 * highest][-1], "Quartz  ", GUIDE, (1, 0.5)))
    path = [mixing.cold, *([mixing.boiled] if np.isfinite(mixing.boiled[0]) else []), mixing.parent]
    _with_parent(made, mixing, slice(None), path)
    return made


def chloride_enthalpy_plot(mixing: Mixing) -> Diagram:
    reading = (
        "Chloride waters lie where their silica says that they last were, and others as they were "
        "measured. Boiling moves a water away from steam, and mixing towards cold water. The "
        "parent is the coolest that could give them all."
    )
    widest = 1.15 * np.nanmax([*mixing.points[np.isfinite(mixing.shares), 1], mixing.boiled[1], 0])
    widest = max(widest or 1.15 * np.nanmax([*mixing.points[:, 1], 0]), 50)
    axes, needs = ("Cl (mg/kg)", "Enthalpy (kJ/kg)"), "chloride and a temperature"
    made = Diagram(
        "chloride_enthalpy",
        "Chloride and enthalpy",
        reading,
        needs,
        (-0.03 * widest, widest),
        (-60, 2850),
        axes,
    )
    steam = np.array([saturation(100.0).steam_kj_kg, 0])
    made.marks.append(Marks(steam[None, ::-1], "", GUIDE))
    made.words.append(Words(steam[::-1], "  Steam", GUIDE, (0, 0.8)))
    for heat in (100, 200, 300):
        level = float(liquid_enthalpy_kj_kg(heat))
        made.lines.append(Line(np.array([(-widest, level), (widest, level)]), FAINT, 0.5, ":"))
        made.words.append(Words(np.array([0, level]), f"{heat} °C", QUIET, (0, 1)))
    path = [mixing.cold, mixing.parent, np.nan * steam, steam, mixing.boiled]
    _with_parent(made, mixing, slice(None, None, -1), path)
    if beyond := int(np.sum(made.points[:, 0] > widest)):
        made.reading += f" Off the plot, to the right: {beyond}."
    return made


def isotope_plot(judged: Sequence[Judgement]) -> Diagram:
    reading = (
        "Rain lies on the meteoric line, δD = 8 δ¹⁸O + 10. Hot rock shifts a water to the right. "
        "Evaporation, and mixing with the sea or with magmatic water, move it up as well."
    )
    points = np.reshape([(one.sample.oxygen_18, one.sample.deuterium) for one in judged], (-1, 2))
    known = points[np.isfinite(points).all(axis=1)]
    y_range = _span(known[:, 1], 30)
    x_range = _span(np.append(known[:, 0], (np.array(y_range) - 10) / 8), 6)
    axes = "δ¹⁸O (‰ VSMOW)", "δD (‰ VSMOW)"
    made = Diagram("isotopes", "Isotopes", reading, "δ18O and δD", x_range, y_range, axes)
    made.lines.append(Line(np.column_stack([x_range, 8 * np.array(x_range) + 10]), GUIDE, 1.2))
    level = y_range[1] - 0.06 * np.ptp(y_range)
    made.words.append(
        Words(np.array([(level - 10) / 8, level]), "Meteoric line  ", GUIDE, (1, 0.5))
    )
    made.plot(points)
    return made


def geothermometer_plot(judged: Sequence[Judgement], rows: Sequence[int]) -> Diagram:
    """Of the samples in `rows`, from the top down."""
    reading = (
        "The large symbol and its bar are the judged temperature and its range. Filled dots were "
        "used for it, and open ones were not. Those beyond 400 °C are at the edge. A white symbol "
        "has no judged temperature, and stands at the measured one."
    )
    made = Diagram(
        "geothermometers", "Geothermometers", reading, "an analysis", (0, _HOTTEST_C + 8),
        (0.3 - max(len(rows), 1), 0.7), ("Temperature (°C)", ""), names_rows=True,
    )  # fmt: skip
    own, levels = [judged[row] for row in rows], -np.arange(len(rows), dtype=float)
    bars = [
        (t, y - 0.18)
        for one, y in zip(own, levels)
        for t in (one.estimate.low_c, one.estimate.high_c, np.nan)
    ]
    rules = [(t, y - 0.5) for y in levels[:-1] for t in (0, _HOTTEST_C + 8, np.nan)]
    made.lines += [
        Line(np.reshape(rules, (-1, 2)), "#dddddd", 0.5),
        Line(np.reshape(bars, (-1, 2)), INK, 1.6),
    ]
    measured = np.column_stack([[one.sample.temperature_c for one in own], levels - 0.18])
    made.marks.append(Marks(measured[np.isfinite(measured[:, 0])], "Measured", FAINT))
    for (family, names), colour in zip(_FAMILIES.items(), TRACE_COLOURS):
        for is_used in (False, True):
            points = [
                (np.clip(one.temperatures_c[name], 0, _HOTTEST_C), level + 0.2)
                for one, level in zip(own, levels)
                for name in names
                if name in one.temperatures_c and (name in one.estimate.equations) == is_used
            ]
            made.marks.append(Marks(np.reshape(points, (-1, 2)), family, colour, is_used))
    # One with no temperature stands at its measured one, or at the left edge.
    best = [
        one.estimate.likeliest_c
        if one.estimate.is_known
        else np.clip(np.nan_to_num(one.sample.temperature_c), 6, _HOTTEST_C)
        for one in own
    ]
    made.rows, made.points = np.array(rows, int), np.column_stack([best, levels - 0.18])
    return made
