"""Edits to stored layers, made through QGIS as a user's would be."""

import json
from contextlib import contextmanager

from qgis.core import QgsVectorLayer


@contextmanager
def edited(path, row):
    """One feature, by its number or its name, which is saved at the end."""
    layer = QgsVectorLayer(str(path), "edited")
    features = list(layer.getFeatures())
    feature = features[row if isinstance(row, int) else [f["name"] for f in features].index(row)]
    yield feature
    assert layer.startEditing()
    assert layer.updateFeature(feature)
    assert layer.commitChanges()
    layer.reload()


def mask_some_data(path, row):
    """The third to the fifth. Returns the station's name."""
    with edited(path, row) as station:
        data = json.loads(station["data"])
        data.get("channels", [data])[0]["masked"][2:5] = [True] * 3
        station["data"] = json.dumps(data)
    return station["name"]
