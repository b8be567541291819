"""Messages name a parameter as a script does. A dialog shows only its label."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingAlgorithm


class Glossary:
    """Says what a parameter is called in the dialog, the first time that a message names it."""

    def __init__(self, algorithm: QgsProcessingAlgorithm) -> None:
        labels = {d.name(): d.description() for d in algorithm.parameterDefinitions()}
        self._labels = {
            name: label
            for name, label in labels.items()
            if name.lower().replace("_", " ") not in label.lower()
        }

    def gloss(self, message: str) -> str:
        # Not within a path, a file's name or a station's.
        found = re.findall(r"(?<![\w/\\.-])[A-Z][A-Z_\d]+(?![\w/\\-]|\.\w)", message)
        names = [name for name in dict.fromkeys(found) if name in self._labels]
        meanings = ", ".join(f"{name} is “{self._labels.pop(name)}”" for name in names)
        return f"{message} (In the dialog, {meanings}.)" if names else message
