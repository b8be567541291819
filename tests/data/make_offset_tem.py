"""Writes offset_tem.csv. Run it with a Python that has empymod."""

from pathlib import Path

import empymod
import numpy as np

OHMM, TOPS = [80, 8, 200], [0, 300, 900]
HEADING = "station,wire_length_m,loop_side_m,offset_x_m,offset_y_m,time_s,voltage,ramp_s"


def voltage(wires, x, y, times):
    """-dBz/dt after a turn-off is the impulse response of Bz."""
    total = sum(
        empymod.bipole(
            [*wire, 0.001, 0.001], [x, y, 0.001, 0, 90], TOPS, [2e14, *OHMM], times, signal=0,
            srcpts=21, mrec=True, strength=1, epermH=[0] * 4, verb=1,
        )
        for wire in wires
    )  # fmt: skip
    return 4e-7 * np.pi * np.asarray(total)


def main():
    square = [
        (-150, 150, -150, -150),
        (150, 150, -150, 150),
        (150, -150, 150, 150),
        (-150, -150, 150, -150),
    ]
    lines = [HEADING]
    for name, wire, side, x, y, first in (
        ("broadside", 1000, "", 0, 3000, 1e-3),
        ("oblique", 1500, "", 1200, 900, 3e-4),
        ("near", 400, "", 100, 250, 1e-4),
        ("outside", "", 300, 500, 200, 1e-4),
    ):
        times = first * np.geomspace(1, 1000, 22)
        found = voltage([(-wire / 2, wire / 2, 0, 0)] if wire else square, x, y, times)
        lines += [f"{name},{wire},{side},{x},{y},{t:.9g},{v:.7g},0" for t, v in zip(times, found)]
    Path(__file__).with_name("offset_tem.csv").write_text("\n".join([*lines, ""]))


if __name__ == "__main__":
    main()
