"""Opens an algorithm's dialog with the project's fitting layers in its pickers.

The widgets are QGIS's own. Scripts, models and batches get nothing that they do not name.
"""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsGui

from ..algorithms.toolbox.fitting_layers import fitting_layers
from .layer_choice import project_layers

__all__ = ["PrefilledWrapper"]


class PrefilledWrapper:
    """Processing finds this by the name in the parameter's metadata, and wants it to be a class."""

    def __new__(cls, parameter: Any, dialog: Any, *_: object) -> Any:
        from processing.gui.wrappers import dialogTypes

        kind, registry = type(dialog).__name__, QgsGui.processingGuiRegistry()
        if kind == "ModelerParametersDialog":
            made = registry.createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        else:
            if kind == "AlgorithmDialog":  # which has a copy of the algorithm to itself
                found = [o.id() for o in fitting_layers(parameter.description(), project_layers())]
                first = next(iter(found), None)
                is_list = parameter.type() == "multilayer"
                parameter.setGuiDefaultValueOverride(found if found and is_list else first)
            made = registry.createParameterWidgetWrapper(
                parameter, dialogTypes.get(kind, dialogTypes["AlgorithmDialog"])
            )
        made.setDialog(dialog)
        return made
