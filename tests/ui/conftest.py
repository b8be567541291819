import shutil
import sys

import pytest
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from support.window import User, Window


@pytest.fixture
def workbench(qgis):
    """The toolbar and its window. An error in any slot fails the test."""
    from geothermal_explorer.ui.workbench import Workbench

    errors, hook, window = [], sys.excepthook, Window()
    sys.excepthook = lambda kind, error, trace: errors.append(error)
    log = QgsApplication.messageLog().messageReceived
    connection = log.connect(lambda text, tag, _: errors.extend([text] * ("Geothermal" in tag)))
    made = Workbench(window)
    yield made, window
    made.remove()
    window.mapCanvas().stopRendering()
    QgsProject.instance().clear()
    window.close()
    log.disconnect(connection)
    sys.excepthook = hook
    assert not errors


@pytest.fixture
def user(workbench):
    return User(workbench[1])


@pytest.fixture
def layers(survey, user, tmp_path):
    """Copies of the synthetic survey's stations and models, in the project."""
    found = [
        QgsVectorLayer(shutil.copy(survey[name], tmp_path), name) for name in ("stations", "models")
    ]
    QgsProject.instance().addMapLayers(found)
    user.look_at(found[1])
    return found
