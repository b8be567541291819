"""Hung sections as features. Each carries its picture, so that the layer can be sent on."""

from __future__ import annotations

import base64
from pathlib import Path
from typing import Callable

import numpy as np
from qgis.core import QgsFeatureSource
from qgis.PyQt.QtCore import QBuffer, QIODevice, QRect, Qt
from qgis.PyQt.QtGui import QImage, QImageReader

from ..formats.stored.documents import dump, loaded
from ..geophysics.errors import InputError
from ..geophysics.mapping.hung import HungSection
from .dc_layers import course_of
from .frames import Frame
from .vectors import Schema, read_features

HUNG = Schema(
    "LineString",
    {"name": str, "top_masl": float, "bottom_masl": float, "source": str, "data": str},
    ("data",),
)
_FORMAT, _MOST_PIXELS, _KEPT_SIZE = 1, 100_000_000, (2400, 1600)


def encode_picture(path: Path, margins: tuple[int, int, int, int]) -> str:
    """Without its margins, which are pixels at the left, top, right and bottom."""
    reader = QImageReader(str(path))
    reader.setDecideFormatFromContent(True)
    reader.setAutoTransform(True)
    if reader.size().width() * reader.size().height() > _MOST_PIXELS:
        raise InputError(f"{path} has over {_MOST_PIXELS:,} pixels. Save a smaller copy.")
    if (image := reader.read()).isNull():
        raise InputError(f"{path} is no picture that can be read. Save it as a PNG or a JPEG.")
    left, top, right, bottom = margins
    width, height = image.width() - left - right, image.height() - top - bottom
    if min(width, height) < 2:
        raise InputError(
            f"MARGINS leave nothing of {path}, of {image.width()} by {image.height()} pixels."
        )
    image = image.copy(QRect(left, top, width, height)).scaled(
        min(width, _KEPT_SIZE[0]),
        min(height, _KEPT_SIZE[1]),
        transformMode=Qt.TransformationMode.SmoothTransformation,
    )
    (buffer := QBuffer()).open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")
    return dump({"png": base64.b64encode(bytes(buffer.data())).decode()}, _FORMAT)


def read_hung(
    source: QgsFeatureSource, frame: Frame, skip: Callable[[str], None]
) -> list[HungSection]:
    found = []
    for feature in read_features(source, ("top_masl", "bottom_masl", "data"), "Hang a section"):
        top, bottom = feature.number("top_masl"), feature.number("bottom_masl")
        try:
            with loaded(feature.values["data"], _FORMAT, "data") as document:
                image = QImage.fromData(base64.b64decode(document["png"]), "PNG")
                if image.isNull():
                    raise ValueError
            if not (line := course_of(feature, source, frame, feature.name)) or not top > bottom:
                raise InputError("it needs a line, and a top_masl above its bottom_masl")
        except InputError as error:
            skip(f"Hung section {feature.name}: {error}.")
            continue
        image = image.convertToFormat(QImage.Format.Format_RGBA8888)
        pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), "uint8")
        found.append(HungSection(line, top, bottom, pixels.reshape(image.height(), -1, 4)))
    return found
