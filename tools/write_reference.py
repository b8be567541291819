"""Writes docs/algorithms.md from the algorithms' own help: ./dev docs."""

from __future__ import annotations

import importlib
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


def reference(algorithms: Sequence[Any]) -> str:
    lines = [
        "# Algorithms",
        "",
        "Generated from the algorithms by `./dev docs`. In scripts an id starts with "
        "`geothermal:`,",
        "and an option is given by its number. Parameters marked † are under Advanced.",
    ]
    for kind in algorithms:
        algorithm = kind()
        algorithm.initAlgorithm()
        lines += ["", f"## {kind.TITLE}", "", f"`{kind.ID}`, in the group {kind.GROUP[1]}."]
        for paragraph in algorithm.paragraphs():
            lines += ["", paragraph]
        lines += ["", "| Parameter | Meaning | Default |", "|---|---|---|", *_rows(algorithm)]
    return "\n".join(lines) + "\n"


def _rows(algorithm: Any) -> Iterator[str]:
    from qgis.core import QgsProcessingParameterDefinition as Definition

    for definition in algorithm.parameterDefinitions():
        meaning = f"{definition.description()}. {definition.help()}"
        if definition.type() == "enum":
            options = (f"{number}: {text}" for number, text in enumerate(definition.options()))
            meaning += f" ({'; '.join(options)})"
        default = definition.defaultValue()
        if not isinstance(default, (str, int, float)):
            default = "" if definition.flags() & Definition.Flag.FlagOptional else "required"
        mark = " †" if definition.flags() & Definition.Flag.FlagAdvanced else ""
        meaning = meaning.replace("*", r"\*")
        yield f"| `{definition.name()}`{mark} | {meaning} | {default} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "geothermal_explorer").symlink_to(ROOT)
        sys.path.insert(0, folder)
        registry = importlib.import_module("geothermal_explorer.algorithms.toolbox.registry")
        (ROOT / "docs/algorithms.md").write_text(reference(registry.ALGORITHMS), encoding="utf-8")
