"""Temperature gradients, on synthetic logs that its corrections suit badly."""

import numpy as np
import pytest

from support.hot_field import DOME, wells
from support.processing import named, run

pytestmark = pytest.mark.usefixtures("qgis")


def warming(**bottoms_m):
    """Logs of rock at 10 °C + 100 °C/km, by names such as h12 for their hours."""
    logs = {int(name[1:]): np.arange(50, bottom + 1, 50.0) for name, bottom in bottoms_m.items()}
    depth = np.concatenate(list(logs.values()))
    hours = np.repeat(list(logs), [one.size for one in logs.values()])
    heat = 10 + 0.1 * depth * (1 - 0.4 * np.log1p(10 / hours))
    return DOME, depth, heat, [f"{one} h" for one in hours]


def test_a_short_last_log_loses_no_depth_and_a_doubtful_correction_is_named(tmp_path):
    holes = wells(
        tmp_path, Short=warming(h6=1000, h12=1000, h24=300), Close=warming(h23=1000, h24=1000)
    )
    outcome = run("temperature_gradients", INPUT=holes, DEPTH=1000)
    short, close = (named(outcome.output)[name] for name in ("Short", "Close"))
    assert (short["bottom_m"], short["is_extrapolated"], short["notes"]) == (1000, False, None)
    assert short["temperature_c"] == pytest.approx(110, abs=0.1)
    assert "Horner" not in close["corrections"]
    assert "Close: it was logged soon after drilling" in outcome.log
    assert "over a factor of two" in run("temperature_gradients", INPUT=holes, EROSION=-20).log
