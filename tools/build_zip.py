"""Builds the plugin's ZIP from an allow-list: python tools/build_zip.py FOLDER."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ALLOWED = (
    "__init__.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    "plugin/**/*.py",
    "ui/**/*.py",
    "algorithms/**/*.py",
    "resources/**/*.svg",
    "resources/*.shc",
    "resources/*.csv",
    "resources/layouts/*.qpt",
    "resources/models/*.model3",
    "resources/README.md",
    "docs/**/*.md",
    "docs/**/*.png",
)


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"geothermal_explorer-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted({file for pattern in ALLOWED for file in ROOT.glob(pattern)}):
            archive.write(file, f"geothermal_explorer/{file.relative_to(ROOT).as_posix()}")
    return path


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])))
