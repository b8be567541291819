"""With packages that are too old, the plugin says what to do and loads nothing."""

import sys

import pytest

from geothermal_explorer.plugin import dependencies
from geothermal_explorer.plugin.plugin import GeothermalExplorer


def test_the_packages_here_will_do():
    assert dependencies.obstacle() == ""


@pytest.mark.parametrize(
    ("name", "version", "needed"), [("numpy", "1.20.1", "1.21"), ("shapely", "1.7.1", "1.8")]
)
def test_an_old_package_is_named_with_what_to_do(qgis, monkeypatch, capsys, name, version, needed):
    monkeypatch.setattr(f"{name}.__version__", version)
    monkeypatch.setattr(sys, "platform", "darwin")
    plugin = GeothermalExplorer(None)
    plugin.initGui()
    said = capsys.readouterr().err
    assert f"needs {name} {needed} or later (this QGIS has {version})" in said
    assert "Install the current QGIS from qgis.org" in said
    assert plugin._provider is None
