"""Four-electrode readings along a line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from ..arrays import Flags, Floats, Indices

__all__ = [
    "CIRCUITS",
    "DcLine",
    "Readings",
    "flat_factor",
    "furthest_m",
    "horizontal",
    "joined",
    "median_depth",
    "positions",
    "separations",
]


CIRCUITS = ("AC", "BC", "AB")
# Of AM, AN, BM and BN in the potential difference.
_SIGNS = np.array([1.0, -1.0, -1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Readings:
    """`electrodes_m` (n, 4) are the horizontal distances of A, B, M and N; NaN is far away.

    `rho_a_ohmm` is `factor_m` times the measured resistance, whatever ground the factor assumes.
    `error` is a share of it, and NaN if unknown. `label` is a circuit of head-on data, the name of
    a sounding, or empty.
    """

    electrodes_m: Floats
    rho_a_ohmm: Floats
    factor_m: Floats
    error: Floats
    label: Indices

    @property
    def size(self) -> int:
        return int(self.rho_a_ohmm.size)

    @property
    def resistance_ohm(self) -> Floats:
        return self.rho_a_ohmm / self.factor_m

    @property
    def centre_m(self) -> Floats:
        """Where a reading is plotted: at MN for nested arrays, else between the two pairs."""
        current, potential = (np.nanmean(pair, axis=1) for pair in np.hsplit(self.electrodes_m, 2))
        return np.where(np.isin(self.label, CIRCUITS), potential, (current + potential) / 2)

    def only(self, chosen: Flags | Indices) -> Readings:
        return Readings(*(getattr(self, part.name)[chosen] for part in fields(self)))


def joined(parts: Sequence[Readings]) -> Readings:
    """The readings of all the parts, in their order."""
    none = np.zeros(0)
    every = [Readings(np.zeros((0, 4)), none, none, none, none.astype(str)), *parts]
    return Readings(
        *(np.concatenate([getattr(part, f.name) for part in every]) for f in fields(Readings))
    )


@dataclass(frozen=True, eq=False)
class DcLine:
    """`ground` (n, 2) is distance and elevation, level beyond its ends; empty if unknown."""

    name: str
    array: str
    readings: Readings
    ground: Floats = field(default_factory=lambda: np.zeros((0, 2)))

    @property
    def is_head_on(self) -> bool:
        return bool(np.isin(self.readings.label, CIRCUITS).any())

    @property
    def spread_m(self) -> tuple[float, float]:
        """The outermost electrodes."""
        electrodes = self.readings.electrodes_m
        return float(np.nanmin(electrodes)), float(np.nanmax(electrodes))

    @property
    def stations_m(self) -> Floats:
        """The pegs of the line: its electrodes, or the centres of a head-on array."""
        readings = self.readings
        return positions(readings.centre_m if self.is_head_on else readings.electrodes_m)

    @property
    def spacing_m(self) -> float:
        """The median distance between its pegs."""
        stations = self.stations_m
        gaps = np.diff(stations if stations.size > 1 else positions(self.readings.electrodes_m))
        return float(np.median(gaps))

    @property
    def has_relief(self) -> bool:
        return bool(len(self.ground) and np.ptp(self.ground[:, 1]) > 0)

    def ground_at(self, distance_m: Floats) -> Floats:
        """0 where no elevation is known."""
        return np.interp(distance_m, *self.ground.T) if len(self.ground) else 0.0 * distance_m

    def with_readings(self, chosen: Flags) -> DcLine:
        return replace(self, readings=self.readings.only(chosen))


def positions(distances_m: Floats) -> Floats:
    """The distinct ones, to the millimetre."""
    return np.unique(distances_m[np.isfinite(distances_m)].round(3))


def separations(electrodes_m: Floats, elevations_masl: Floats | None = None) -> Floats:
    """AM, AN, BM and BN (n, 4); infinite to an electrode that is far away."""
    places = electrodes_m if elevations_masl is None else electrodes_m + 1j * elevations_masl
    apart = np.abs(places[:, [0, 0, 1, 1]] - places[:, [2, 3, 2, 3]])
    return np.where(np.isnan(apart), np.inf, apart)


def furthest_m(electrodes_m: Floats) -> float:
    """The longest distance that matters. A lone pole senses much further than a difference."""
    apart = separations(electrodes_m)
    has_lone_poles = (np.isfinite(apart).sum(axis=1) == 1).any()
    return float(apart[apart < np.inf].max()) * (40 if has_lone_poles else 1)


def flat_factor(electrodes_m: Floats, elevations_masl: Floats | None = None) -> Floats:
    """The geometric factor K = 2π / (1/AM − 1/AN − 1/BM + 1/BN) in ρa = K V / I, in metres.

    It holds for point electrodes on a plane. NaN where uniform ground gives no voltage. Hersir and
    Björnsson (1991).
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse = 1 / separations(electrodes_m, elevations_masl)
        total = inverse @ _SIGNS
        return np.where(np.abs(total) > 1e-7 * inverse.max(axis=1), 2 * np.pi / total, np.nan)


def median_depth(electrodes_m: Floats) -> Floats:
    """The median depth of investigation (m), above which uniform ground gives half of the reading.

    It is the z at which Σ ±1/√(r² + 4z²) = ½ Σ ±1/r, over AM, AN, BM and BN with their signs in K.
    It takes no account of layers or of relief. Edwards (1977).
    """
    apart = separations(electrodes_m)
    whole = (1 / apart) @ _SIGNS
    low, high = np.log(apart.min(axis=1) / 50), np.log(5 * np.ma.masked_invalid(apart).max(axis=1))
    high = np.ma.getdata(high)
    for _ in range(24):
        middle = (low + high) / 2
        below = (1 / np.hypot(apart, 2 * np.exp(middle)[:, None])) @ _SIGNS / whole
        low, high = np.where(below > 0.5, middle, low), np.where(below > 0.5, high, middle)
    return np.exp(low)


def horizontal(along_m: Floats, ground: Floats) -> Floats:
    """From distances along the ground, which `ground` (n, 2) has too. Its first keeps its value."""
    run, rise = np.diff(ground, axis=0).T
    lost = np.append(0.0, np.cumsum(run - np.sqrt(run**2 - rise**2)))
    return along_m - np.interp(along_m, ground[:, 0], lost)
