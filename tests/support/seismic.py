"""Synthetic first arrivals by closed formulas, and a picture to hang."""

import numpy as np
from matplotlib.image import imsave


def layout(geophones, shots, spacing_m=4.0):
    pegs = spacing_m * np.arange(geophones)
    shot, geophone = np.meshgrid(np.linspace(-spacing_m / 2, pegs[-1] + spacing_m / 2, shots), pegs)
    return shot.T.ravel(), geophone.T.ravel()


def over_layers(geophones, shots, speeds=(500, 1500, 3500), thicknesses=(4, 12)):
    """Shots, geophones and times (s): the earliest of the direct wave and the head waves."""
    (shot, geophone), slow = layout(geophones, shots), 1 / np.array(speeds)
    times = [
        np.abs(geophone - shot) * slow[n]
        + 2 * np.sqrt(slow[:n] ** 2 - slow[n] ** 2) @ thicknesses[:n]
        for n in range(len(speeds))
    ]
    return shot, geophone, np.min(times, axis=0)


def through_a_gradient(distance_m, first_m_s, second_m_s, gradient):
    """Between two points that have these velocities, in ground whose velocity is linear."""
    return np.arccosh(1 + (gradient * distance_m) ** 2 / (2 * first_m_s * second_m_s)) / gradient


def write_arrivals(path, arrivals):
    path.parent.mkdir(parents=True, exist_ok=True)
    heading = "shot_m,geophone_m,time_ms"
    np.savetxt(
        path, np.transpose(arrivals) * [1, 1, 1000], "%.6g", ",", header=heading, comments=""
    )
    return path


def write_scan(path):
    """100 pixels square, within a black margin of 10. Its lower left quarter is green."""
    pixels = np.zeros((120, 120, 3))
    pixels[10:110, 10:110] = 1
    pixels[60:110, 10:60] = 0, 1, 0
    imsave(path, pixels)
    return path
