"""The 2.5D finite elements, against analytic solutions and pyGIMLi."""

import json

import numpy as np
import pytest
from shapely.geometry import Polygon, box

from geothermal_explorer.algorithms.formats.batch import read_batch
from geothermal_explorer.algorithms.formats.dc.registry import DC_FILES
from geothermal_explorer.algorithms.geophysics.dc.blocks import Block, block_response
from geothermal_explorer.algorithms.geophysics.dc.cells import cells_of
from geothermal_explorer.algorithms.geophysics.dc.forward import Conductivity, DcForward
from geothermal_explorer.algorithms.geophysics.dc.head_on import head_on_readings
from geothermal_explorer.algorithms.geophysics.dc.mesh import mesh_for
from geothermal_explorer.algorithms.geophysics.dc.readings import (
    DcLine,
    Readings,
    flat_factor,
    joined,
    median_depth,
)
from geothermal_explorer.algorithms.geophysics.dc.soundings import sounding_readings
from geothermal_explorer.algorithms.geophysics.soundings.ves import VesSounding
from support.data import DATA, EARTHS, column, only, table

FAR = np.nan


def readings_of(electrodes):
    electrodes, ones = np.array(electrodes, dtype=float), np.ones(len(electrodes))
    return Readings(electrodes, ones, flat_factor(electrodes), ones, np.full(ones.size, ""))


def mixed_line():
    """Dipole-dipole, Schlumberger, pole-dipole, pole-pole and head-on readings."""
    steps = [(i, n) for n in (1, 2, 4, 7) for i in range(20 - 2 * n)]
    layouts = [
        row
        for i, n in steps
        for row in (
            (i + 1, i, i + n + 1, i + n + 2),
            (i, i + 2 * n + 1, i + n, i + n + 1),
            (i, FAR, i + n, i + n + 1),
            (i, FAR, i + n, FAR),
        )
    ]
    centres = np.arange(6.0, 15)
    head_on = head_on_readings(centres, 6 + 0 * centres, 1 + 0 * centres).electrodes_m
    return DcLine("", "", readings_of([*layouts, *head_on]))


def apparent(line, potential):
    a, b, m, n = line.readings.electrodes_m.T
    terms = (potential(a, m), -potential(a, n), -potential(b, m), potential(b, n))
    return np.nansum(terms, axis=0) / (2 * np.pi) * line.readings.factor_m


def off(line, blocks, background, expected):
    computed = block_response(line, blocks, background, 0.03).computed_ohmm
    return np.abs(computed / expected - 1).max()


@pytest.mark.parametrize(("top", "below", "depth"), [(100, 5, 1.3), (10, 300, 2.0)])
def test_two_layers_match_their_images(top, below, depth):
    k, order, line = (below - top) / (below + top), np.arange(1, 2000)[:, None], mixed_line()

    def potential(at, to):
        return top * (
            1 / abs(at - to) + 2 * (k**order / np.hypot(at - to, 2 * order * depth)).sum(0)
        )

    layer = Block("", box(-1e7, -depth, 1e7, 1), top)
    assert off(line, [layer], below, apparent(line, potential)) < 0.01


@pytest.mark.parametrize(("left", "right", "contact"), [(100, 5, 9.4), (10, 1000, 11.0)])
def test_a_vertical_contact_matches_its_image(left, right, contact):
    def potential(at, to):
        own = np.where(at < contact, left, right)
        k = (left + right - 2 * own) / (left + right)
        with np.errstate(divide="ignore"):
            same_side = 1 / abs(at - to) + k / abs(2 * contact - at - to)
        return own * np.where((at < contact) == (to < contact), same_side, (1 + k) / abs(at - to))

    line, block = mixed_line(), Block("", box(-1e7, -1e7, contact, 1), left)
    assert off(line, [block], right, apparent(line, potential)) < 0.01


def test_a_sounding_matches_simpeg_over_many_layers():
    name = "torfajokull_t8394"
    rows, earth = [r for r in table(DATA / "ves.csv") if r["earth"] == name], EARTHS[name]
    rho = column(rows, "rho_a")
    sounding = VesSounding(column(rows, "ab2"), column(rows, "mn2"), rho, rho, rho < 0)
    readings = joined([sounding_readings("S", sounding, 0.0, 10.0)])
    layers = [
        Block("", box(-1e7, -bottom, 1e7, -top), resistivity)
        for top, bottom, resistivity in zip(earth.top_m, earth.top_m[1:], earth.resistivity_ohmm)
    ]
    line = DcLine("", "", readings)
    assert off(line, layers, earth.resistivity_ohmm[-1], readings.rho_a_ohmm) < 0.01


def rough_earth():
    random, x = np.random.default_rng(0), np.arange(12.0)
    electrodes = np.array([random.choice(x, 4, replace=False) for _ in range(12)])
    electrodes[::4, 1] = FAR
    line = DcLine("", "", readings_of(electrodes), np.column_stack([x, random.normal(0, 0.3, 12)]))
    cells = cells_of(mesh_for(line), 300)
    return electrodes, cells, random.normal(3, 1, cells.count)


def solved(electrodes, cells, log_resistivity):
    conductivity = Conductivity.isotropic(np.exp(-log_resistivity)[cells.of_element])
    return DcForward(cells.mesh, electrodes)(conductivity)


def test_reciprocity_over_rough_ground():
    electrodes, *earth = rough_earth()
    swapped = solved(electrodes[:, [2, 3, 0, 1]], *earth).resistance_ohm
    assert solved(electrodes, *earth).resistance_ohm == pytest.approx(swapped, rel=1e-7)


@pytest.mark.parametrize("count", [2, 12])  # so few readings are solved for as pairs
def test_the_adjoint_jacobian_matches_differences(count):
    electrodes, cells, model = rough_earth()
    step, electrodes = np.random.default_rng(1).normal(0, 1e-4, model.size), electrodes[1:][:count]
    up, down = (solved(electrodes, cells, model + way * step).resistance_ohm for way in (1, -1))
    jacobian = solved(electrodes, cells, model).sensitivity(cells.sums)
    assert jacobian @ step == pytest.approx((up - down) / 2, rel=1e-4)


@pytest.mark.parametrize(
    ("file", "inside"),
    [("hill_and_valley.ohm", 10), ("fracture_dipoles.ohm", 5), ("fracture_head_on.csv", 5)],
)
def test_against_pygimli(file, inside):
    line = only(read_batch([DATA / "profiles" / file], DC_FILES)).line
    outline = json.loads((DATA / "profiles/bodies.json").read_text())[line.name]
    model = block_response(line, [Block("", Polygon(outline), inside)], 100, 0.03)
    assert np.abs(model.misfit).max() < 0.02


def test_median_depths_are_those_of_edwards():
    wenner, dipoles, pole = (0, 3, 1, 2), (1, 0, 7, 8), (0, FAR, 1, FAR)
    found = median_depth(np.array([wenner, dipoles, pole]))
    assert found == pytest.approx([0.519, 1.730, 0.866], abs=0.002)
