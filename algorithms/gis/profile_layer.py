"""Profile lines as features."""

from __future__ import annotations

from typing import Callable

import numpy as np
from qgis.core import QgsFeatureSource

from ..geophysics.mapping.profiles import Profile
from .frames import Frame
from .vectors import Feature, Schema, line, read_features

PROFILES = Schema("LineString", {"name": str, "length_m": float})
_NAME_FIELDS = ("name", "profile", "section", "line", "label", "title", "nafn", "nombre", "id")


def profile_feature(profile: Profile) -> Feature:
    return Feature(line(profile.vertices), {"name": profile.name, "length_m": profile.length_m})


def profile_name(feature: Feature) -> str:
    return next(filter(None, map(feature.text, _NAME_FIELDS)), "")


def read_profiles(
    source: QgsFeatureSource, frame: Frame, skip: Callable[[str], None]
) -> list[Profile]:
    """Each line of any layer, and each part of a multiple line, under the name it seems to have."""
    profiles = []
    for number, feature in enumerate(read_features(source), start=1):
        name = profile_name(feature) or str(number)
        parts = [frame.take(path[:, :2], source.sourceCrs()) for path in feature.paths()]
        parts = [
            part for part in parts if np.isfinite(part).all() and Profile("", part).length_m >= 1
        ]
        if not parts:
            skip(f"Line {name} has no length, or cannot be placed in {frame.name}.")
        for index, part in enumerate(parts, start=1):
            profiles.append(Profile(f"{name} ({index})" if len(parts) > 1 else name, part))
    return profiles
