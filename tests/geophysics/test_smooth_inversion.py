"""Occam's inversion, on synthetic data whose earth is known."""

from dataclasses import replace

import numpy as np
import pytest

from geothermal_explorer.algorithms.geophysics.forward.ves import VesForward, coast_factor
from geothermal_explorer.algorithms.geophysics.inversion.pairing import pair_stations
from geothermal_explorer.algorithms.geophysics.inversion.settings import (
    Corrections,
    Damping,
    Settings,
)
from geothermal_explorer.algorithms.geophysics.inversion.survey import invert_survey
from geothermal_explorer.algorithms.geophysics.mapping.columns import log_resistivity
from geothermal_explorer.algorithms.geophysics.soundings.tem import TemSounding
from geothermal_explorer.algorithms.geophysics.soundings.ves import VesSounding
from geothermal_explorer.algorithms.geophysics.synthetic.soundings import (
    synthetic_mt,
    synthetic_tem,
    synthetic_ves,
)
from support.data import EARTHS, earth
from support.inverting import CAP, METHODS, apart, invert, seeded, smooth_coverage, station


@pytest.mark.parametrize("method", METHODS)
def test_a_half_space_comes_back_flat(method):
    model = invert(METHODS[method][0](earth([60]), seeded(4)), target_rms=1.3)
    np.testing.assert_allclose(model.earth.resistivity_ohmm, 60, rtol=0.06)
    assert 20 <= model.earth.top_m.size <= 40


@pytest.mark.parametrize("measure", [synthetic_tem, synthetic_mt, synthetic_ves])
def test_a_looser_target_is_reached_with_a_smoother_model(measure):
    models = [invert(measure(CAP, seeded()), target_rms=target) for target in (1, 2)]
    np.testing.assert_allclose([model.rms for model in models], [1, 2], rtol=0.03)
    tight, loose = (np.sum(np.diff(np.log(model.earth.resistivity_ohmm)) ** 2) for model in models)
    assert loose < tight


def test_data_that_no_layered_earth_fits_give_a_sober_model_and_say_so():
    sounding = synthetic_mt(CAP, seeded())
    skewed = replace(
        sounding,
        impedance=sounding.impedance * np.exp(0.2j * np.sin(np.arange(44) / 2))[:, None, None],
    )
    model = invert(skewed)
    assert model.status.startswith("Poor fit")
    assert 0.5 < model.earth.resistivity_ohmm.min() < model.earth.resistivity_ohmm.max() < 1e4


def test_depth_of_investigation_separates_what_is_seen_from_what_is_not():
    sounding = synthetic_tem(earth([30]), seeded())
    doi = invert(sounding).doi_m

    def misfit(depth):
        changed = synthetic_tem(earth([30, 82], [depth]), seeded(), noise=0, floor=0)
        return sum(
            np.sum(((a.voltage - b.voltage) / np.maximum(c.error, 0.03 * a.voltage))[c.usable] ** 2)
            for a, b, c in zip(
                synthetic_tem(earth([30]), seeded(), 0, 0).channels,
                changed.channels,
                sounding.channels,
            )
        )

    assert misfit(0.5 * doi) > 25
    assert misfit(1.5 * doi) < 4
    assert (
        invert(synthetic_tem(earth([300]), seeded())).doi_m
        > doi
        > invert(synthetic_tem(earth([3]), seeded())).doi_m
    )


@pytest.mark.parametrize("method", ["TEM", "MT", "VES"])
def test_gross_outliers_barely_move_a_model(method):
    wild = np.ones(44)
    wild[[3, 11, 17]] = 6, 0.1, 5
    if method == "TEM":
        clean = synthetic_tem(CAP, seeded())
        first = clean.channels[0]
        dirty = TemSounding((replace(first, voltage=first.voltage * wild[:20]), clean.channels[1]))
    elif method == "MT":
        clean = synthetic_mt(CAP, seeded())
        dirty = replace(clean, impedance=clean.impedance * wild[:, None, None])
    else:
        clean = synthetic_ves(CAP, seeded())
        dirty = replace(clean, rho_a_ohmm=clean.rho_a_ohmm * wild[: clean.size])
    reference, robust, plain = invert(clean), invert(dirty), invert(dirty, robust=False)
    depths = np.geomspace(METHODS[method][1], reference.doi_m, 200)
    moved, bent = (apart(reference.earth, m.earth, depths).mean() for m in (robust, plain))
    assert moved < 0.12 < bent
    assert bent > 2 * moved
    assert "3 outliers" in robust.status
    assert robust.rms > 3 > 1.2 > robust.rms_without_outliers


def test_blocky_gives_a_sharper_cap_base():
    data = synthetic_tem(CAP, seeded()), synthetic_mt(CAP, seeded())
    smooth, blocky = (invert(*data, blocky=choice).earth for choice in (False, True))
    rises = [
        np.diff(np.log(model.resistivity_ohmm))[model.top_m[1:] > 350] for model in (smooth, blocky)
    ]
    assert rises[1].max() > 2 * rises[0].max()
    assert blocky.top_m[1:][blocky.top_m[1:] > 350][np.argmax(rises[1])] == pytest.approx(
        550, rel=0.2
    )


def test_each_damping_lowers_its_own_roughness():
    data = synthetic_mt(CAP, seeded())
    first, second = (
        np.log(invert(data, damping=d).earth.resistivity_ohmm)
        for d in (Damping(1, 0), Damping(0, 1))
    )
    assert np.sum(np.diff(first) ** 2) < np.sum(np.diff(second) ** 2)
    assert np.sum(np.diff(second, 2) ** 2) < np.sum(np.diff(first, 2) ** 2)


def test_tem_as_resistivity_is_the_same_fit_with_the_floor_moved():
    data = synthetic_tem(CAP, seeded())
    as_voltage, as_resistivity = (
        invert(data, tem_floor=0.045),
        invert(data, tem_as_resistivity=True),
    )
    np.testing.assert_allclose(
        as_resistivity.earth.resistivity_ohmm, as_voltage.earth.resistivity_ohmm, rtol=1e-3
    )


def test_mt_modes_after_rotation_find_each_polarisation():
    along, across = (synthetic_mt(earth([rho]), seeded(), noise=0) for rho in (20, 180))
    impedance = along.impedance.copy()
    impedance[:, 1, 0] = across.impedance[:, 1, 0]
    measured = replace(along, impedance=impedance, rotation_deg=along.rotation_deg + 35).rotated_to(
        0
    )
    for mode, expected in {"xy": 20, "yx": 180, "determinant": 60, "average": 80}.items():
        model = invert(measured, mt_mode=mode, mt_azimuth_deg=35)
        np.testing.assert_allclose(model.earth.resistivity_ohmm, expected, rtol=0.01)


def test_static_shift_is_free_fixed_or_given():
    pair = [
        station(synthetic_tem(CAP, seeded())),
        station(synthetic_mt(CAP, seeded(), static_shift=0.6)),
    ]
    (free,) = invert_survey(pair, Settings())
    (fixed,) = invert_survey(pair, Settings(solve_static_shift=False))
    (given,) = invert_survey(pair[1:], Settings(), corrections={"MT": Corrections(0.6)})
    assert (free.static_shift, free.shift_source) == (pytest.approx(0.6, rel=0.03), "TEM")
    assert fixed.rms > 2
    assert "not corrected" in fixed.status
    assert (given.static_shift, given.shift_source) == (0.6, "given")
    unshifted = invert(synthetic_mt(CAP, seeded())).earth
    np.testing.assert_allclose(given.earth.resistivity_ohmm, unshifted.resistivity_ohmm, rtol=1e-6)


def test_shift_from_neighbours_is_estimated_and_marked():
    stations = [station(synthetic_tem(CAP, seeded(n)), f"T{n}", 1000.0 * n) for n in (0, 2)]
    stations.append(station(synthetic_mt(CAP, seeded(), static_shift=1.8), "M", 1000.0))
    model = invert_survey(stations, Settings(shift_from_neighbours=True))[2]
    assert model.static_shift == pytest.approx(1.8, rel=0.1)
    assert model.shift_source == "neighbours"
    assert "estimated from neighbours" in model.status


def test_ves_with_tem_sees_both_the_soil_and_the_core():
    truth = earth([3000, 300, 4, 120], [4, 250, 300])
    model = invert(synthetic_tem(truth, seeded()), synthetic_ves(truth, seeded()))
    assert model.rms < 1.1
    assert np.all(apart(model.earth, truth, np.array([1.0, 50.0, 380.0])) < 0.4)


@pytest.mark.parametrize("name", EARTHS)
def test_shifted_segments_give_back_the_unshifted_curve(name):
    shifted = synthetic_ves(EARTHS[name], seeded(), 0, {0.5: 1.35, 2.5: 0.8, 10.0: 1.15})
    unshifted = synthetic_ves(EARTHS[name], seeded(), 0).rho_a_ohmm
    (curve,) = invert(shifted).curves
    np.testing.assert_allclose(curve.observed / curve.factor, unshifted, rtol=0.03)
    (curve,) = invert(shifted, layered=True, layers=EARTHS[name].top_m.size).curves
    np.testing.assert_allclose(curve.predicted, unshifted, rtol=0.03)
    assert set(curve.factor[shifted.mn2_m == 50]) == {1}
    assert np.all(invert(shifted, solve_ves_segments=False).curves[0].factor == 1)


@pytest.mark.parametrize("with_mt", [False, True])
def test_shifted_segments_are_found_jointly_over_a_sharp_cap(with_mt):
    truth, random = earth([2000, 120, 3, 130, 6, 150], [140, 170, 330, 4400, 5000]), seeded(1)
    factors = {0.5: 1.1, 2.5: 0.9, 10.0: 1.15}
    ves = synthetic_ves(truth, random, factors=factors)
    mt = [synthetic_mt(truth, random, static_shift=0.7)] * with_mt
    model = invert(synthetic_tem(truth, random), *mt, ves)
    assert model.rms < 1.25
    expected = [factors.get(mn2, 1.0) for mn2 in ves.mn2_m]
    np.testing.assert_allclose(model.curves[-1].factor, expected, rtol=0.08)


def test_wenner_is_one_segment():
    spacing, truth = np.geomspace(1, 300, 18), earth([200, 20], [15])
    ab2, mn2 = 1.5 * spacing, 0.5 * spacing
    model = invert(VesSounding(ab2, mn2, VesForward(ab2, mn2)(truth).values, np.nan * ab2, ab2 < 0))
    assert np.all(model.curves[0].factor == 1)
    assert np.all(apart(model.earth, truth, np.array([2.0, 150.0])) < 0.15)


def test_coast_correction_removes_the_false_conductor():
    inland = synthetic_ves(earth([100]), seeded(), 0)
    coastal = [
        station(replace(inland, rho_a_ohmm=100 * coast_factor(inland.ab2_m, inland.mn2_m, 150, 0)))
    ]
    (plain,) = invert_survey(coastal, Settings())
    (corrected,) = invert_survey(
        coastal, Settings(), corrections={"VES": Corrections(coast_distance_m=150)}
    )
    assert plain.earth.resistivity_at(700.0) < 40
    np.testing.assert_allclose(corrected.earth.resistivity_ohmm, 100, rtol=0.01)


def test_ties_between_sites_bring_noisy_models_nearer_the_truth():
    """The conductor lies flat under sloping ground, so ties by depth would smear it."""
    grounds = [0, 60, 120, 180, 240, 300, 360, 420]
    truths = [earth([300, 8, 100], [300 + ground, 400]) for ground in grounds]
    stations = [
        station(synthetic_mt(truth, seeded(n), noise=0.12), f"M{n}", 500.0 * n, 0.0, ground)
        for n, (truth, ground) in enumerate(zip(truths, grounds))
    ]

    def scatter_and_error(settings):
        models = invert_survey(stations, settings)
        assert np.median([model.rms for model in models]) < 1.1
        below = np.arange(0, 1500, 25.0)
        found = np.array(
            [log_resistivity(m.earth, m.kind, below + g) for m, g in zip(models, grounds)]
        )
        return found.std(axis=0).mean(), np.abs(
            found - np.log(truths[0].resistivity_at(below))
        ).mean()

    tied, alone = (
        scatter_and_error(Settings(lateral_change=np.log(1.2))),
        scatter_and_error(Settings()),
    )
    assert tied[0] < 0.5 * alone[0]
    assert tied[1] < alone[1]


@pytest.mark.parametrize("method", METHODS)
def test_ranges_hold_the_truth_about_as_often_as_they_claim(method):
    assert 0.89 < np.mean(smooth_coverage(method, 25)) < 0.99


def test_pairs_are_nearest_first_one_of_each_method_and_never_chained():
    tem, mt, ves = (
        measure(earth([10]), seeded()) for measure in (synthetic_tem, synthetic_mt, synthetic_ves)
    )
    layout = [
        (mt, "M-far", 100),
        (tem, "T", 0),
        (mt, "M-near", -40),
        (ves, "V", 140),
        (tem, "lost", np.nan),
    ]
    stations = [station(sounding, name, x) for sounding, name, x in layout]

    def sites(distance):
        return sorted(",".join(s.name for s in site) for site in pair_stations(stations, distance))

    assert sites(150) == ["M-far,V", "T,M-near", "lost"]
    del stations[0]
    assert sites(150) == ["T,M-near", "V", "lost"]
    assert sites(200) == ["T,M-near,V", "lost"]
    assert len(sites(0)) == 4


def test_a_station_without_usable_data_is_kept_with_its_cause_and_spoils_no_pair():
    mt = synthetic_mt(CAP, seeded())
    stations = [
        station(replace(mt, impedance=mt.impedance.conj())),
        station(synthetic_tem(CAP, seeded())),
    ]
    failed, alone = invert_survey(stations, Settings())
    assert failed.earth is None
    assert "phases lie outside" in failed.status
    assert alone.methods == ("TEM",)
