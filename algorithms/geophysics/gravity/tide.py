"""The earth tide by the formulas of Longman (1959), which Scintrex meters also use."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..clock import DAY_S

__all__ = ["tide_correction_mgal"]


# The earth yields, which makes the tide this much stronger than on a rigid one.
_ELASTIC_FACTOR = 1.16
_GM_MOON, _GM_SUN = 4.9028e12, 1.32712e20  # m³/s²
_MOON_M, _SUN_M, _EQUATOR_M = 3.84402e8, 1.495e11, 6.378270e6
_MOON_ECCENTRICITY, _MEAN_MOTIONS = 0.05490, 0.074804
_MOON_TILT, _OBLIQUITY = np.radians(5.145), np.radians(23.452)


def tide_correction_mgal(utc_s: Floats, longitude_deg: Floats, latitude_deg: Floats) -> Floats:
    """Longman's earth-tide correction: what is added to a reading.

        moon  GM r (3 cos²θ − 1) / d³ + 1.5 GM r² (5 cos³θ − 3 cos θ) / d⁴
        sun   GM r (3 cos²θ − 1) / d³

    θ is the body's zenith angle and d its distance. r is the earth's radius at the latitude,
    without the station's height. The sum is multiplied by 1.16 for an elastic earth. It is greatest
    with the moon overhead, which lifts the mass. Ocean loading is left out. Longman (1959).

    `utc_s` counts from `clock.EPOCH`, and longitude is positive to the east.
    """
    centuries = (utc_s / DAY_S + 0.5) / 36525  # since noon on the last day of 1899
    moon = 4.72000889 + 8399.70927456 * centuries + 3.4575e-5 * centuries**2
    perigee = 5.83515163 + 71.01804121 * centuries - 1.80108e-4 * centuries**2
    sun = 4.88162798 + 628.33195089 * centuries + 5.24e-6 * centuries**2
    node = 4.52360161 - 33.75714630 * centuries + 3.6264e-5 * centuries**2
    perihelion = 4.90822942 + 0.03000256 * centuries + 7.9e-6 * centuries**2
    sun_eccentricity = 0.01675104 - 4.18e-5 * centuries
    e, m, latitude = _MOON_ECCENTRICITY, _MEAN_MOTIONS, np.radians(latitude_deg)

    # The moon's orbit against the equator: its tilt, and where it crosses.
    tilt = np.arccos(
        np.cos(_OBLIQUITY) * np.cos(_MOON_TILT)
        - np.sin(_OBLIQUITY) * np.sin(_MOON_TILT) * np.cos(node)
    )
    crossing = np.arcsin(np.sin(_MOON_TILT) * np.sin(node) / np.sin(tilt))
    to_node = np.arctan2(
        np.sin(_OBLIQUITY) * np.sin(node) / np.sin(tilt),
        np.cos(node) * np.cos(crossing) + np.sin(node) * np.sin(crossing) * np.cos(_OBLIQUITY),
    )
    anomaly, evection, variation = moon - perigee, moon - 2 * sun + perigee, 2 * (moon - sun)
    in_orbit = (
        moon - (node - to_node) + 2 * e * np.sin(anomaly) + 1.25 * e**2 * np.sin(2 * anomaly)
        + 3.75 * m * e * np.sin(evection) + 1.375 * m**2 * np.sin(variation)
    )  # fmt: skip
    waves = (
        e * np.cos(anomaly)
        + e**2 * np.cos(2 * anomaly)
        + 1.875 * m * e * np.cos(evection)
        + m**2 * np.cos(variation)
    )
    moon_m = _MOON_M / (1 + waves / (1 - e**2))
    sun_m = _SUN_M / (1 + sun_eccentricity * np.cos(sun - perihelion) / (1 - sun_eccentricity**2))
    meridian = 2 * np.pi * (utc_s % DAY_S / DAY_S - 0.5) + np.radians(longitude_deg) + sun

    def zenith_cosine(inclination: Floats, along: Floats, turned: Floats) -> Floats:
        half = inclination / 2
        level = np.cos(half) ** 2 * np.cos(along - turned) + np.sin(half) ** 2 * np.cos(
            along + turned
        )
        return np.sin(latitude) * np.sin(inclination) * np.sin(along) + np.cos(latitude) * level

    lunar = zenith_cosine(tilt, in_orbit, meridian - crossing)
    solar = zenith_cosine(
        _OBLIQUITY, sun + 2 * sun_eccentricity * np.sin(sun - perihelion), meridian
    )
    radius = _EQUATOR_M / np.sqrt(1 + 0.006738 * np.sin(latitude) ** 2)
    lift = (
        _GM_MOON * radius / moon_m**3 * (3 * lunar**2 - 1)
        + 1.5 * _GM_MOON * radius**2 / moon_m**4 * (5 * lunar**3 - 3 * lunar)
        + _GM_SUN * radius / sun_m**3 * (3 * solar**2 - 1)
    )
    return _ELASTIC_FACTOR * 1e5 * lift
