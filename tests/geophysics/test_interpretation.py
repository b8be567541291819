"""Cap and core, petrophysics and well paths, against results worked out by hand."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.geophysics.geology.structures import dominant_strike
from geothermal_explorer.algorithms.geophysics.geology.wells import minimum_curvature
from geothermal_explorer.algorithms.geophysics.interpretation import petrophysics
from geothermal_explorer.algorithms.geophysics.interpretation.alteration import alteration_zones
from geothermal_explorer.algorithms.geophysics.interpretation.cap import CapRule, find_cap
from geothermal_explorer.algorithms.geophysics.inversion.model import SiteModel
from support.data import earth

NAN = np.nan


def cap_of(resistivity, thickness, doi=20_000.0, **rule):
    return find_cap(
        SiteModel("", earth(resistivity, thickness), "layered", doi_m=doi), CapRule(**rule)
    )


@pytest.mark.parametrize(
    ("resistivity", "thickness", "doi", "numbers", "has_core"),
    [
        ([500, 4, 100, 6, 200], [200, 400, 4400, 4000], 2e4, (200, 600, 100, 4, 5000), True),
        ([500, 60, 6, 200], [200, 4800, 4000], 2e4, (NAN, NAN, NAN, NAN, 5000), False),
        ([500, 4, 100], [200, 400], 500, (200, NAN, 75, 4, NAN), None),
        ([500, 8, 11], [200, 400], 2e4, (200, 600, 50, 8, NAN), False),
        ([500, 8, 12], [200, 400], 2e4, (200, 600, 50, 8, NAN), True),
        ([5, 500, 4, 100], [10, 190, 400], 2e4, (200, 600, 100, 4, NAN), True),
        ([500, 4, 100], [200, 9000], 2e4, (200, 9200, 2250, 4, NAN), False),
    ],
    ids=["cap and deep", "deep only", "not through", "weak rise", "half", "wet soil", "no bottom"],
)
def test_cap_and_core(resistivity, thickness, doi, numbers, has_core):
    cap = cap_of(resistivity, thickness, doi)
    found = (cap.top_m, cap.base_m, cap.conductance_s, cap.lowest_ohmm, cap.deep_conductor_m)
    np.testing.assert_allclose(found, numbers, rtol=1e-6)
    assert cap.has_core is has_core


def test_a_saline_field_needs_a_lower_threshold():
    layers = [8, 1.5, 9], [300, 300]
    assert cap_of(*layers).top_m < 1
    assert (cap_of(*layers, threshold_ohmm=3).top_m, cap_of(*layers, threshold_ohmm=3).base_m) == (
        300,
        600,
    )


def test_zones_follow_the_cap_and_end_at_the_deep_conductor():
    zones = alteration_zones(cap_of([500, 3, 7, 100, 6], [200, 300, 100, 4400]), 9000)
    assert [(zone.name, zone.bottom_m) for zone in zones] == [
        ("unaltered", 200), ("smectite-zeolite", 500), ("mixed layer", 600),
        ("chlorite-epidote", 5000), ("undetermined", 9000),
    ]  # fmt: skip
    assert [zone.name for zone in alteration_zones(cap_of([500], []), 900)] == ["undetermined"]


def test_sea_water_has_its_known_resistivity():
    """35 g/l measures about 0.20 Ωm at 23 °C."""
    assert petrophysics.fluid_from_salinity(35) == pytest.approx(0.2, rel=0.1)


def test_archie_both_ways_and_its_limits():
    brine = petrophysics.Archie(0.33)
    assert petrophysics.temperature_from(brine, 2.5, 0.2, 500).value == pytest.approx(123)
    assert petrophysics.porosity_from(brine, 2.5, 123, 500).value == pytest.approx(0.2)
    for estimate, reason in (
        (petrophysics.temperature_from(brine, 1, 0.2, 500), "over 200 °C"),
        (petrophysics.temperature_from(brine, 100, 0.2, 500), "under 0 °C"),
        (petrophysics.porosity_from(brine, 2.5, 250, 500), "outside 0 to 200 °C"),
        (petrophysics.porosity_from(petrophysics.Archie(20), 500, 23, 500), "too fresh"),
    ):
        assert np.isnan(estimate.value)
        assert reason in estimate.flag


def test_flovenz_has_the_formation_factor_of_unfractured_basalt_and_its_limits():
    assert petrophysics.Flovenz(1).resistivity(0, 23) == pytest.approx(1 / (0.22 * 4.9e-3))
    # In pure water only the walls conduct: 8.7 / (0.05^1.06 × 2.15 × 1.9) at 73 °C.
    fresh = petrophysics.Flovenz(1e9)
    assert petrophysics.temperature_from(fresh, 50.98, 0.05, 500).value == pytest.approx(
        73, abs=0.05
    )
    assert "top kilometre" in petrophysics.temperature_from(fresh, 50.98, 0.05, 1500).flag
    assert "over 100 °C" in petrophysics.temperature_from(fresh, 10, 0.05, 500).flag


def test_points_between_survey_stations_lie_on_the_arc():
    radius = 400
    md, offsets = minimum_curvature(
        np.array([100, 100 + radius * np.pi / 2]), np.array([0, 90]), np.array([0, 90])
    )
    angle = np.maximum(md - 100, 0) / radius
    exact = np.column_stack(
        [radius * (1 - np.cos(angle)), 0 * md, np.minimum(md, 100) + radius * np.sin(angle)]
    )
    assert md.size > 90
    np.testing.assert_allclose(offsets, exact, atol=1e-6)


def test_dominant_strike_is_a_peak_and_wraps_round_north():
    strikes = np.array([178, 0, 4, 6, 70, 70.0])
    assert dominant_strike(strikes, np.ones(6)) == pytest.approx(2, abs=0.2)
    assert dominant_strike(strikes, np.array([1, 1, 1, 1, 3, 3])) == pytest.approx(70, abs=0.1)
