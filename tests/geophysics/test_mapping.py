"""Interpolation between sites, against fields that are known everywhere."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from geothermal_explorer.algorithms.geophysics.errors import InputError
from geothermal_explorer.algorithms.geophysics.inversion.model import SiteModel
from geothermal_explorer.algorithms.geophysics.mapping.defaults import default_levels, map_grid
from geothermal_explorer.algorithms.geophysics.mapping.natural_neighbours import NaturalNeighbours
from geothermal_explorer.algorithms.geophysics.mapping.profiles import Profile, choose_profiles
from geothermal_explorer.algorithms.geophysics.mapping.volume import ResistivityVolume
from support.data import earth
from support.inverting import seeded

GRID = np.stack(np.meshgrid(np.arange(7.0), np.arange(5.0)), axis=-1).reshape(-1, 2) * 1000 + [
    5e5,
    7e6,
]
SCATTERED = GRID + seeded().normal(0, 200, GRID.shape)
MIDDLE = seeded(1).uniform([501_000, 7_001_000], [505_000, 7_003_000], (300, 2))


def volume(places, earths, grounds=0.0, reach=2000.0, **options):
    grounds, reach = np.broadcast_arrays(grounds, reach, places[:, 0])[:2]
    models = [
        SiteModel("", model, "layered", *place, ground, doi)
        for place, model, ground, doi in zip(places, earths, grounds, reach)
    ]
    return ResistivityVolume(models, **options)


def test_weights_are_the_areas_taken_from_voronoi_cells():
    point = np.array([503_100.0, 7_002_300.0])
    dust = point + np.stack(np.meshgrid(*[np.arange(-1500, 1500, 4.0)] * 2), axis=-1).reshape(-1, 2)
    distance, owner = cKDTree(SCATTERED).query(dust)
    taken = np.bincount(owner[np.hypot(*(dust - point).T) < distance], minlength=len(SCATTERED))
    weights = NaturalNeighbours(SCATTERED, 1000).weights(point[None]).toarray()[0]
    np.testing.assert_allclose(weights, taken / taken.sum(), atol=2e-3)


@pytest.mark.parametrize("places", [GRID, SCATTERED], ids=["regular", "scattered"])
def test_a_trend_has_no_bulls_eyes_and_stations_are_honoured(places):
    def trend(points):
        return np.exp((points - [5e5, 7e6]) @ [6e-4, -3e-4])

    ground = volume(places, [earth([value]) for value in trend(places)])
    for points in (MIDDLE, places, np.round(MIDDLE / 500) * 500):
        np.testing.assert_allclose(ground.under(points).resistivity(-100), trend(points), rtol=1e-4)


def test_a_spike_does_not_overshoot():
    ground = volume(SCATTERED, [earth([1 if n == 17 else 1000]) for n in range(35)])
    values = ground.slices(map_grid(ground), [-100])
    assert 1 <= np.nanmin(values) < 1.5
    assert np.nanmax(values) == pytest.approx(1000)


def test_blank_above_ground_below_reach_and_far_away():
    ground = volume(GRID, [earth([50])] * 35, 300.0)
    probe = ground.under(np.array([[502_500, 7_002_500], [502_500, 7_006_000]]))
    values = np.array([probe.resistivity(level) for level in (301, 299, -1690, -1710)])
    np.testing.assert_allclose(values, [[np.nan] * 2, [50, np.nan], [50, np.nan], [np.nan] * 2])


def test_a_flat_conductor_stays_flat_under_hills_and_the_soil_follows_them():
    grounds = 400 + 150 * np.sin(np.arange(35))
    ground = volume(
        GRID, [earth([2000, 300, 3, 100], [20, height + 180, 200]) for height in grounds], grounds
    )
    probe = ground.under(MIDDLE)
    np.testing.assert_allclose(probe.resistivity(-300), 3)
    np.testing.assert_allclose(probe.resistivity(-170), 300)
    one = ground.under(MIDDLE[:1])
    assert one.resistivity(one.ground_masl[0] - 8) == pytest.approx(2000)


def test_what_a_shallow_sounding_cannot_see_never_colours_a_deep_map():
    deep = (GRID.sum(axis=1) / 1000) % 2 == 0
    earths = [earth([100, 10 if sees else 1e4], [1000]) for sees in deep]
    ground = volume(GRID, earths, reach=np.where(deep, 9000.0, 500.0))
    np.testing.assert_allclose(ground.under(MIDDLE).resistivity(-4000), 10, rtol=1e-6)


def test_one_deep_sounding_does_not_deepen_the_whole_map():
    ground = volume(GRID, [earth([100])] * 35, reach=np.where(np.arange(35) == 17, 9000.0, 500.0))
    known = np.isfinite(ground.under(GRID).resistivity(-4000))
    assert np.flatnonzero(known).tolist() == [17]


@pytest.mark.parametrize("count", [1, 2, 7])
def test_stations_on_a_line_or_on_one_spot(count):
    places = np.vstack([GRID[:count], GRID[:1]])
    values = np.geomspace(10, 1000, count)
    ground = volume(places, [earth([value]) for value in [*values, 10]])
    np.testing.assert_allclose(ground.under(places[:-1]).resistivity(-50), values, rtol=1e-4)
    assert len(choose_profiles(places)) == (count > 1)


def test_default_levels_are_round_and_within_reach():
    levels = default_levels(volume(GRID, [earth([50])] * 35, 412.0, 1500.0))
    assert len(levels) >= 5
    assert 412 > levels[0] > levels[-1] > 412 - 1500
    assert all(level % 50 == 0 for level in levels)


def test_a_huge_raster_is_refused_with_a_size_that_works():
    ground = volume(GRID, [earth([50])] * 35)
    with pytest.raises(InputError, match="cell size of 5 m or more"):
        map_grid(ground, 0.1)
    assert map_grid(ground, 5).cell_width_m == 5


def test_chosen_profiles_run_through_the_rows_of_stations():
    turn = np.radians(25)
    places = (GRID - GRID[0]) @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
    profiles = choose_profiles(places)
    assert sorted(int(np.sum(profile.project(places)[1] < 150)) for profile in profiles) == [
        5,
        5,
        5,
        7,
        7,
    ]
    assert len({profile.name for profile in profiles}) == 5


def test_distances_along_a_bent_line():
    profile = Profile("", np.array([[0, 0], [300, 400], [300, 400], [300, 1400.0]]))
    np.testing.assert_allclose(profile.project(np.array([[350, 900.0]])), [[1000], [50]])
    np.testing.assert_allclose(profile.points_at(np.array([250.0])), [[150, 200]])
