"""Magnetic fields that the plugin did not compute: a peer's dykes, and the exact dipole."""

from types import SimpleNamespace

import numpy as np

from support.data import DATA, column, table


def _dykes():
    rows = table(DATA / "dykes.csv")
    for name in dict.fromkeys(row["dyke"] for row in rows):
        own = [row for row in rows if row["dyke"] == name]
        values = {key: float(text) for key, text in own[0].items() if key != "dyke"}
        curves = {key: column(own, key) for key in ("distance_m", "anomaly_nt")}
        yield name, SimpleNamespace(**{**values, **curves})


DYKES = dict(_dykes())


def unit(inclination, declination):
    """East, north and down."""
    down, round_ = np.radians([inclination, declination])
    return np.array([np.cos(down) * np.sin(round_), np.cos(down) * np.cos(round_), np.sin(down)])


def dipole_nt(east, north, depth, field=(90, 0), magnetisation=None):
    """Of a moment of 10⁶ A·m² below the origin."""
    along, moment = unit(*field), unit(*(magnetisation or field))
    arm = np.stack(np.broadcast_arrays(east, north, -depth), axis=-1)
    size = np.linalg.norm(arm, axis=-1)
    return 1e8 * (3 * (arm @ along) * (arm @ moment) / size**5 - along @ moment / size**3)


def sheet_nt(across, depth, strength=8000.0):
    """Of an upright thin sheet at the pole: a line of poles along its top."""
    return strength * depth / (across**2 + depth**2)


def random_layer(size, top, bottom, seed, fractal=0.0):
    """The anomaly of a randomly magnetised layer, in cells of 1, cut from a much larger area."""
    whole = 3 * size
    k = 2 * np.pi * np.hypot(np.fft.fftfreq(whole)[:, None], np.fft.rfftfreq(whole))
    k[0, 0] = 1
    noise = np.fft.rfft2(np.random.default_rng(seed).normal(size=(whole, whole)))
    field = np.fft.irfft2(noise * (np.exp(-k * top) - np.exp(-k * bottom)) * k ** (-fractal / 2))
    return 1000 * field[:size, :size]
