"""Marquardt's inversion and equivalence, on synthetic data whose earth is known."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.geophysics.inversion.settings import Damping, Limits, Settings
from geothermal_explorer.algorithms.geophysics.inversion.site import Site
from geothermal_explorer.algorithms.geophysics.synthetic.soundings import (
    synthetic_mt,
    synthetic_tem,
    synthetic_ves,
)
from support.data import EARTHS, earth
from support.inverting import (
    CAP,
    METHODS,
    holds,
    invert,
    layered_coverage,
    random_earth,
    seeded,
    station,
)


@pytest.mark.parametrize(
    ("name", "measure"), [("torfajokull_t8394", synthetic_tem), ("torfajokull_t06", synthetic_ves)]
)
@pytest.mark.parametrize("seed", [0, 1])
def test_torfajokull_comes_back_within_its_own_limits(name, measure, seed):
    truth = EARTHS[name]
    model = invert(measure(truth, seeded(seed)), layered=True, layers=truth.top_m.size)
    assert model.rms < 1
    assert holds(model.resistivity_range_ohmm, truth.resistivity_ohmm).all()
    assert holds(model.equivalence.thickness_m, truth.thickness_m).all()
    assert holds(model.equivalence.bottom_m, truth.top_m[1:]).all()


@pytest.mark.parametrize("truth", [earth([50]), earth([200, 10], [100]), CAP], ids=["1", "2", "3"])
def test_the_fewest_layers_that_fit_are_used_and_their_limits_are_tight(truth):
    model = invert(synthetic_tem(truth, seeded()), synthetic_mt(truth, seeded()), layered=True)
    np.testing.assert_allclose(model.earth.resistivity_ohmm, truth.resistivity_ohmm, rtol=0.12)
    np.testing.assert_allclose(model.earth.thickness_m, truth.thickness_m, rtol=0.06)
    assert np.all(model.equivalence.bottom_m[:, 1] < 1.15 * model.equivalence.bottom_m[:, 0])


@pytest.mark.parametrize(("method", "trials"), [("VES", 12), ("MT", 12), ("TEM", 4)])
def test_no_poor_local_minimum(method, trials):
    measure, shallowest, deepest = METHODS[method]
    random = seeded(5)
    for _ in range(trials):
        truth = random_earth(random, shallowest, deepest, 4)
        site = Site([station(measure(truth, random))], Settings(layered=True, layers=4))
        at_truth = site.problem.trial(truth, np.zeros(site.problem.factor_count)).rms
        assert site.model(site.smooth_solution()).rms < 1.02 * at_truth


@pytest.mark.parametrize("method", ["MT", "VES"])
def test_limits_hold_the_truth_about_as_often_as_they_claim(method):
    assert 0.89 < np.mean(layered_coverage(method, 30)) < 0.995


@pytest.mark.parametrize(
    ("middle", "known", "limits"),
    [
        (2, "conductance", "conductance_s"),
        (5000, "transverse resistance", "transverse_resistance_ohmm2"),
    ],
)
def test_a_thin_layer_is_known_only_by_its_conductance_or_resistance(middle, known, limits):
    model = invert(
        synthetic_ves(earth([100, middle, 100], [20, 5]), seeded()), layered=True, layers=3
    )
    assert model.equivalence.only_known == ("", known)
    assert f"only the {known} of layer 2 is known" in model.status
    low, high = getattr(model.equivalence, limits)[1]
    assert low < (5 / middle if middle < 100 else 5 * middle) < high < 1.5 * low


def test_values_can_be_fixed_or_bounded():
    data = synthetic_ves(earth([100, 2, 100], [20, 5]), seeded())
    model = invert(
        data, layered=True, resistivity_limits=(Limits(), Limits(3, 3), Limits(highest=90))
    )
    assert model.earth.resistivity_ohmm[1:] == pytest.approx([3, 90])
    assert model.resistivity_range_ohmm[1] == pytest.approx([3, 3])
    model = invert(data, layered=True, resistivity_limits=(Limits(), Limits(3, 3), Limits()))
    assert model.earth.thickness_m[1] == pytest.approx(5 * 3 / 2, rel=0.1)
    model = invert(data, layered=True, thickness_limits=(Limits(), Limits(1, 2)))
    assert 1 <= model.earth.thickness_m[1] <= 2.0001


def test_the_users_start_chooses_among_equivalent_models():
    data = synthetic_ves(earth([100, 2, 100], [20, 2]), seeded())
    thin, thick = (
        invert(
            data, layered=True, start_resistivity_ohmm=(80, size, 80), start_thickness_m=(15, size)
        )
        for size in (0.3, 4)
    )
    assert max(thin.rms, thick.rms) < 1
    assert thick.earth.thickness_m[1] > 3 * thin.earth.thickness_m[1]


@pytest.mark.parametrize(
    ("weight", "of_depth", "order"), [(0, False, 1), (1, False, 2), (2, True, 1), (3, True, 2)]
)
def test_each_damping_weight_lowers_its_own_differences(weight, of_depth, order):
    data = synthetic_mt(earth([300, 10, 200, 5], [200, 150, 6000]), seeded())

    def roughness(damping):
        model = invert(data, layered=True, layers=4, damping=damping).earth
        return np.sum(
            np.diff(np.log(model.top_m[1:] if of_depth else model.resistivity_ohmm), order) ** 2
        )

    assert roughness(Damping(*(1000 * np.eye(4)[weight]))) < 0.7 * roughness(Damping())
