"""The triangular diagrams, and Piper's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.chemistry.water_types import IMMATURE_BELOW, anion_shares, equivalents
from ..colours import FAINT, GUIDE, QUIET
from .diagram import Diagram, Line, Marks, Words

_HEIGHT = 3**0.5 / 2
_CORNERS = np.array([(0.5, _HEIGHT), (0, 0), (1, 0)])
_GRID = "#dddddd"
_BREAK = np.full((1, 2), np.nan)


def ternary(amounts: Any) -> Floats:
    """Points (n, 2) from amounts (n, 3) of the top, left and right corners."""
    amounts = np.reshape(np.array(amounts, dtype=float), (-1, 3))
    total = amounts.sum(axis=1, keepdims=True)
    return amounts / np.where(total > 0, total, np.nan) @ _CORNERS


def _grid(corners: Floats) -> list[Line]:
    """At every 20%."""
    shares = np.arange(0.2, 0.9, 0.2)
    pieces = [
        np.vstack([share * a + (1 - share) * np.array([b, c]), _BREAK])
        for a, b, c in (np.roll(corners, turn, axis=0) for turn in range(3))
        for share in shares
    ]
    return [Line(np.vstack(pieces), _GRID, 0.6), Line(corners[[0, 1, 2, 0]])]


def _triangle(stem: str, title: str, reading: str, needs: str, corners: Sequence[str]) -> Diagram:
    made = Diagram(
        stem, title, f"{reading} The grid is at every 20%.", needs, (-0.12, 1.12), (-0.1, 0.95)
    )
    made.lines += _grid(_CORNERS)
    offsets = (0, 0.045), (0, -0.05), (0, -0.05)
    made.words += [Words(at + off, text) for at, off, text in zip(_CORNERS, offsets, corners)]
    return made


def _field(amounts: Sequence[float], text: str) -> Words:
    return Words(ternary(amounts)[0], text, QUIET)


def anion_triangle(judged: Sequence[Judgement]) -> Diagram:
    reading = (
        "By weight. Chloride water is the reservoir's own, unless the sea or salt beds gave it. "
        "Sulphate water is steam-heated or volcanic, and bicarbonate water lies at the margins."
    )
    made = _triangle("anions", "Anions", reading, "Cl, SO4 and HCO3", ("Cl", "SO₄", "HCO₃"))
    spokes = [np.vstack([ternary([[1, 1, 1], 1 - own]), _BREAK]) for own in np.eye(3)]
    made.lines.append(Line(np.vstack(spokes), FAINT, 0.8, "--"))
    made.words += [
        _field((60, 20, 20), "Reservoir water"),
        _field((12, 66, 22), "Steam-heated"),
        _field((12, 22, 66), "Peripheral"),
    ]
    made.plot(ternary([anion_shares(one.sample) for one in judged]))
    return made


def _giggenbach(sodium: Any, potassium: Any, magnesium: Any) -> Floats:
    return ternary(
        np.column_stack([np.divide(sodium, 1000), np.divide(potassium, 100), np.sqrt(magnesium)])
    )


def giggenbach_triangle(judged: Sequence[Judgement]) -> Diagram:
    reading = (
        "Giggenbach's (1988) triangle. The solid curve is full equilibrium, at the °C beside it; a "
        "water keeps its Na/K temperature along the line from there to the Mg corner. Below the "
        "dashed curve it is immature. Na/K means nothing in immature or acid water."
    )
    corners = ("Na / 1000", "K / 100", "√Mg")
    made = _triangle("giggenbach", "Na-K-Mg", reading, "Na, K and Mg", corners)
    made.lines, made.reading = made.lines[1:], reading
    heat = np.arange(20, 381, 5.0)
    # For 1 mg/kg of potassium, by the Na/K and K/Mg geothermometers.
    sodium = 10 ** (1390 / (heat + 273.15) - 1.75)
    full = _giggenbach(sodium, 0 * heat + 1, 10 ** (4410 / (heat + 273.15) - 14.0))
    least = 10 ** ((np.log10(sodium) - IMMATURE_BELOW) / 0.315)
    for at, value in zip(full, heat):
        if value in range(100, 341, 40):
            made.lines.append(Line(np.array([at, _CORNERS[2]]), _GRID, 0.7))
            made.words.append(Words(at + np.array([0, 0.012]), f"{value:.0f}", GUIDE, (0.7, 1)))
    made.lines += [
        Line(full, GUIDE, 1.2),
        Line(_giggenbach(sodium, 0 * heat + 1, least), GUIDE, 0.9, "--"),
    ]
    made.words += [_field((33, 22, 45), "Partial equilibrium"), _field((3.5, 40, 56), "Immature")]
    made.plot(
        _giggenbach(
            *np.reshape(
                [(s["Na"], s["K"], s.about("Mg")) for s in (one.sample for one in judged)], (-1, 3)
            ).T
        )
    )
    return made


def source_triangle(judged: Sequence[Judgement]) -> Diagram:
    reading = (
        "By weight. Waters that cluster share a source, however they were diluted. Clay takes up "
        "lithium, and steam brings boron."
    )
    made = _triangle("cl_li_b", "Cl-Li-B", reading, "Cl, Li and B", ("Cl", "100 Li", "25 B"))
    amounts = [[one.sample.about(name) for name in ("Cl", "Li", "B")] for one in judged]
    made.plot(ternary(np.reshape(amounts, (-1, 3)) * [1, 100, 25]))
    return made


def gas_triangle(judged: Sequence[Judgement]) -> Diagram:
    reading = (
        "By mole. Gas of arc magma is rich in nitrogen, that of the crust or the mantle in helium, "
        "and that of groundwater in argon. A sample near air may have leaked."
    )
    made = _triangle("gases", "N₂-He-Ar", reading, "N2, He and Ar", ("N₂ / 100", "10 He", "Ar"))
    air = ternary([(0.84, 0, 1), (0.37, 0, 1)])
    made.marks.append(Marks(air, "", GUIDE))
    made.words += [
        Words(at + np.array([0.015, 0]), text, GUIDE, (0, 0.5))
        for at, text in zip(air, ("Air", "Aerated water"))
    ]
    made.words += [_field((76, 16, 8), "Arc magma"), _field((9, 72, 19), "Crust or mantle")]
    amounts = [[one.sample.about(name) for name in ("N2", "He", "Ar")] for one in judged]
    made.plot(ternary(np.reshape(amounts, (-1, 3)) * [0.01, 10, 1]))
    return made


def piper_diagram(judged: Sequence[Judgement]) -> Diagram:
    reading = (
        "In equivalents: cations at the left, anions at the right, and both in the diamond. "
        "Reservoir "
        "water and the sea lie at its right corner, and fresh groundwater at its left. The grid "
        "is at every 20%."
    )
    needs, shift = "Na, Ca, Mg, Cl, SO4 and HCO3", np.array([1.25, 0])
    made = Diagram("piper", "Piper diagram", reading, needs, (-0.12, 2.37), (-0.16, 2.06))
    foot, up = np.array([1.125, 0.25 * _HEIGHT]), np.array([(-0.5, _HEIGHT), (0.5, _HEIGHT)])
    steps = [
        np.vstack([foot + share * a + np.outer([0, 1], b), _BREAK])
        for a, b in (up, up[::-1])
        for share in np.arange(0.2, 0.9, 0.2)
    ]
    made.lines += [*_grid(_CORNERS), *_grid(_CORNERS + shift), Line(np.vstack(steps), _GRID, 0.6)]
    made.lines.append(Line(foot + np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) @ up))
    for origin, names in ((0 * shift, ("Mg", "Ca", "Na + K")), (shift, ("SO₄", "HCO₃", "Cl"))):
        offsets = (0, 0.07), (0.04, -0.08), (-0.08, -0.08)
        made.words += [
            Words(origin + at + off, text) for at, off, text in zip(_CORNERS, offsets, names)
        ]
    top = foot + up.sum(axis=0)
    made.words += [
        Words(top - 0.45 * up[1] - [0.05, 0], "SO₄ + Cl ↗", QUIET, (1, 0.5)),
        Words(top - 0.45 * up[0] + [0.05, 0], "↖ Ca + Mg", QUIET, (0, 0.5)),
    ]
    groups = "Mg", "Ca", "Na K", "SO4", "HCO3 CO3", "Cl"
    amounts = np.reshape(
        [
            [sum(equivalents(one.sample, n) for n in group.split()) for group in groups]
            for one in judged
        ],
        (-1, 2, 3),
    )
    is_whole = [
        np.isfinite([*anion_shares(one.sample), *map(one.sample.about, ("Na", "Ca", "Mg"))]).all()
        for one in judged
    ]
    total = amounts.sum(axis=2, keepdims=True)
    shares = amounts / np.where((total > 0) & np.reshape(is_whole, (-1, 1, 1)), total, np.nan)
    made.plot(foot + np.column_stack([1 - shares[:, 0, 2], 1 - shares[:, 1, 1]]) @ up)
    made.plot(ternary(shares[:, 0]))
    made.plot(ternary(shares[:, 1]) + shift)
    return made
