"""Dykes, polygons, the IGRF and spectra, against other programs and analytic answers."""

from datetime import datetime

import numpy as np
import pytest
from shapely.geometry import Point, Polygon, box

from geothermal_explorer.algorithms.formats.magnetics.igrf import igrf
from geothermal_explorer.algorithms.geophysics.clock import decimal_year
from geothermal_explorer.algorithms.geophysics.dykes import characteristics, shapes
from geothermal_explorer.algorithms.geophysics.dykes.fitting import Curve
from geothermal_explorer.algorithms.geophysics.dykes.search import SearchRules, find_sources
from geothermal_explorer.algorithms.geophysics.dykes.shapes import CONTACT, THICK, THIN, Source
from geothermal_explorer.algorithms.geophysics.errors import InputError
from geothermal_explorer.algorithms.geophysics.magnetics.directions import AmbientField, Direction
from geothermal_explorer.algorithms.geophysics.potential.curie import fit_layer, radial_spectrum
from geothermal_explorer.algorithms.geophysics.potential.polygons import Body, gravity_kernel
from geothermal_explorer.algorithms.geophysics.potential.profile_model import ProfileSetting
from support.data import DATA, table
from support.fields import DYKES, random_layer, sheet_nt

X = np.arange(0, 301, 5.0)
each_dyke = pytest.mark.parametrize("dyke", DYKES.values(), ids=DYKES)


def directions(dyke):
    return (
        Direction(dyke.mag_inc_deg, dyke.mag_dec_deg),
        AmbientField(dyke.field_inc_deg, dyke.field_dec_deg),
        dyke.azimuth_deg,
    )


def slab(west, east, depth, dip_deg, bottom=1e6):
    lean = (bottom - depth) / np.tan(np.radians(dip_deg))
    return Polygon([(west, -depth), (east, -depth), (east + lean, -bottom), (west + lean, -bottom)])


def polygon_nt(dyke, outline, distance=X):
    magnetisation, field, azimuth = directions(dyke)
    setting = ProfileSetting(np.column_stack([distance, 0 * distance]), azimuth, field)
    return setting.magnetic_nt(Body("", outline, 0, dyke.magnetisation_am, magnetisation))


@each_dyke
def test_the_dyke_formula_and_the_polygon_match_harmonica(dyke):
    geometry = Source(THICK, dyke.centre_m, dyke.width_m, dyke.depth_m)
    source = Source.magnetised(geometry, dyke.dip_deg, dyke.magnetisation_am, *directions(dyke))
    outline = slab(
        dyke.centre_m - dyke.width_m / 2,
        dyke.centre_m + dyke.width_m / 2,
        dyke.depth_m,
        dyke.dip_deg,
    )
    for computed in (source.anomaly_nt(X), polygon_nt(dyke, outline)):
        assert np.abs(computed - dyke.anomaly_nt).max() < 1e-3 * np.abs(dyke.anomaly_nt).max()
    assert source.dip_and_magnetisation(*directions(dyke)) == pytest.approx(
        (dyke.dip_deg, dyke.magnetisation_am)
    )


@each_dyke
@pytest.mark.parametrize(("kind", "edges"), [(THIN, (149.95, 150.05)), (CONTACT, (150, 1e7))])
def test_thin_dykes_and_contacts_are_limits_of_a_polygon(dyke, kind, edges):
    source = Source.magnetised(
        Source(kind, 150, 0.1, 12), dyke.dip_deg, dyke.magnetisation_am, *directions(dyke)
    )
    exact = polygon_nt(dyke, slab(*edges, 12, dyke.dip_deg, 1e8 if kind == CONTACT else 1e6))
    assert np.ptp(source.anomaly_nt(X) - exact) < 1e-3 * np.ptp(exact)


@pytest.mark.parametrize("kind", shapes.KINDS)
def test_the_slopes_of_a_shape_match_finite_differences(kind):
    step, start = 1e-6, np.array([0, np.log(14), np.log(9)])

    def value(at):
        return shapes.shape(kind, X - 150 + at[0], *np.exp(at[1:]))

    for slope, change in zip(shapes.shape_slopes(kind, X - 150, 14, 9), step * np.eye(3)):
        assert slope == pytest.approx(
            (value(start + change) - value(start - change)) / (2 * step), abs=1e-7
        )


def test_gravity_matches_a_cylinder_a_slab_and_a_tube():
    sensors, big_g = np.column_stack([X, 10 + 0.1 * X]), 6.6743e-11
    circle, core = Point(150, -60).buffer(30, 64), Point(150, -60).buffer(20, 64)
    below = sensors[:, 1] + 60
    per_area = 2 * big_g * 1e5 * below / (below**2 + (X - 150) ** 2)
    assert gravity_kernel(circle, sensors) == pytest.approx(circle.area * per_area, rel=1e-4)
    tube = circle.difference(core)
    assert gravity_kernel(tube, sensors) == pytest.approx(tube.area * per_area, rel=1e-4)
    on_top = gravity_kernel(box(-1e7, -100, 1e7, 0), np.array([[0.0, 0.0]]))
    assert 1000 * on_top == pytest.approx(100 * 0.04193, rel=1e-3)


def test_a_susceptibility_is_a_magnetisation_along_the_field():
    body = Body("", box(0, -2, 1, -1), susceptibility_si=0.01)
    assert body.magnetisation_am(AmbientField(90, 0, 50_000), 0) == pytest.approx(
        0.01j * 50e-6 / (4e-7 * np.pi)
    )


@pytest.mark.parametrize("row", table(DATA / "igrf.csv"))
def test_the_igrf_matches_ppigrf(row):
    longitude, latitude, height, *vector = (
        float(text) for key, text in row.items() if key != "date"
    )
    year = decimal_year(datetime.fromisoformat(row["date"]))
    computed = igrf().vectors_nt(np.array([[longitude, latitude]]), np.array([height]), year)
    assert computed[0] == pytest.approx(vector, abs=1)


def test_the_igrf_has_no_jump_at_an_epoch_and_refuses_other_centuries():
    places = np.array([[-21, 64], [36, -1], [0, 90.0]])
    for epoch in range(1905, 2030, 5):
        before, at, after = (
            igrf().vectors_nt(places, np.zeros(3), epoch + d) for d in (-1e-4, 0, 1e-4)
        )
        assert np.abs([before - at, after - at]).max() < 0.05
    with pytest.raises(InputError, match="covers 1900 to 2030, and the date is in 2031"):
        igrf().at(0, 0, 2031.5)


def test_the_characteristic_lengths_of_a_thin_sheet_are_the_textbook_ones():
    x = np.linspace(-3000, 3000, 6001)
    found = characteristics.measure(x, sheet_nt(x, 20), 0.0)
    # From the curve 1/(1 + x²), whose steepest slope is 3√3/8 at x = 1/√3.
    assert found.peters_m / 20 == pytest.approx(1.2, abs=0.03)
    assert found.sokolov_m / 20 == pytest.approx(8 / 27**0.5, abs=0.01)
    assert found.top_length_m / 20 == pytest.approx(2 / 3**0.5 - 4 / 27**0.5, abs=0.01)


@each_dyke
def test_the_charts_alone_give_the_depth_within_a_fifth(dyke):
    source = characteristics.graphical_source(
        THICK, characteristics.measure(X, dyke.anomaly_nt, 0.1)
    )
    assert source.depth_m == pytest.approx(dyke.depth_m, rel=0.2)
    assert source.position_m == pytest.approx(dyke.centre_m, abs=5)


def found_on(anomaly, seed, distance=X, **rules):
    noise = np.random.default_rng(seed).normal(0, 5, distance.size)
    fit = find_sources(Curve(distance, 0 * distance, anomaly + noise), SearchRules(**rules))
    return sorted(fit.sources, key=lambda source: source.position_m)


@each_dyke
def test_a_noisy_dyke_comes_back_within_two_metres(dyke):
    for seed in range(10):
        (source,) = found_on(dyke.anomaly_nt + 52_000, seed)
        assert (source.position_m, source.width_m, source.depth_m) == pytest.approx(
            (dyke.centre_m, dyke.width_m, dyke.depth_m), abs=2
        )


@pytest.mark.parametrize("background", [0 * X, 0.8 * X])
def test_noise_gives_no_dyke_even_on_a_slope(background):
    assert not [source for seed in range(60) for source in found_on(background, seed)]


def test_three_unlike_dykes_on_a_slope_are_told_apart():
    x, truth = np.arange(0, 601, 5.0), [(90, 36, 14), (300, 20, 18), (380, 14, 10)]
    anomaly = sum(
        polygon_nt(dyke, slab(at - width / 2, at + width / 2, depth, dyke.dip_deg), x)
        for dyke, (at, width, depth) in zip(DYKES.values(), truth)
    )
    found = [(s.position_m, s.width_m, s.depth_m) for s in found_on(anomaly + 0.3 * x, 1, x)]
    assert np.array(found) == pytest.approx(np.array(truth), abs=2.5)


@pytest.mark.parametrize(("kind", "edges"), [(THIN, (148, 152)), (CONTACT, (150, 1e7))])
def test_thin_dykes_and_contacts_come_back(kind, edges):
    anomaly = polygon_nt(DYKES["reversed_iceland"], slab(*edges, 15, 80, 1e8))
    (source,) = found_on(anomaly, 2, kinds=(kind,))
    assert (source.kind, source.position_m, source.depth_m) == (
        kind,
        pytest.approx(150, abs=1),
        pytest.approx(15, abs=1),
    )


@pytest.mark.parametrize("fractal", [0, 2])
def test_the_spectrum_gives_the_top_and_bottom_of_a_random_layer(fractal):
    layers = [
        fit_layer(radial_spectrum(random_layer(200, 1, 8, seed, fractal), np.eye(2)), fractal)
        for seed in range(12)
    ]
    assert np.median([layer.top_m for layer in layers]) == pytest.approx(1, abs=0.1)
    assert np.median([layer.bottom_m for layer in layers]) == pytest.approx(8, rel=0.15)
    assert sum(layer.bottom_range_m[0] < 8 < layer.bottom_range_m[1] for layer in layers) >= 10
