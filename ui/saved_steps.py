"""Undoes a dock's last save, which may span several layers."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer


class SavedSteps:
    def __init__(self) -> None:
        self._saves: list[list[tuple[str, int, str]]] = []

    def note(self, *layers: QgsVectorLayer) -> None:
        """Call it just after a save, with the layers that it changed."""
        self._saves.append([_last_step(layer) for layer in layers])

    @property
    def can_undo(self) -> bool:
        """Not once the edits are committed, or others have come on top."""
        steps = self._saves[-1] if self._saves else []
        layers = [QgsProject.instance().mapLayer(step[0]) for step in steps]
        return bool(steps) and all(
            layer is not None and _last_step(layer) == step for layer, step in zip(layers, steps)
        )

    def undo(self) -> None:
        for identity, _, _ in self._saves.pop() if self.can_undo else ():
            layer = QgsProject.instance().mapLayer(identity)
            layer.undoStack().undo()
            layer.triggerRepaint()


def _last_step(layer: QgsVectorLayer) -> tuple[str, int, str]:
    return layer.id(), layer.undoStack().index(), layer.undoStack().undoText()
