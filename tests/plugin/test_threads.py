"""QGIS forgets a coordinate system when the thread that first met it ends."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext
from qgis.PyQt.QtCore import QThreadPool

from geothermal_explorer.algorithms.geophysics.errors import InputError
from geothermal_explorer.algorithms.gis.frames import transform, wgs84

pytestmark = pytest.mark.usefixtures("qgis")


def longitude():
    utm_9 = QgsCoordinateReferenceSystem("EPSG:32609")
    return transform(np.array([[5e5, 7e6]]), utm_9, wgs84(), QgsCoordinateTransformContext())[0, 0]


def test_the_threads_of_background_tasks_do_not_end():
    assert QThreadPool.globalInstance().expiryTimeout() < 0


def test_points_never_pass_unchanged_through_a_system_that_was_lost():
    with ThreadPoolExecutor(1) as second:
        with ThreadPoolExecutor(1) as first:
            first.submit(longitude).result()
            second.submit(longitude).result()
        time.sleep(0.5)  # QGIS tidies up after Python has let the thread go
        with ThreadPoolExecutor(1) as third:
            try:
                found = third.submit(longitude).result()
            except InputError:
                found = third.submit(longitude).result()
    assert found == pytest.approx(-129)
