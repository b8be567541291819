"""What earthquake tomography found at some levels, beside what its rays could have found."""

from __future__ import annotations

import numpy as np

from ..geophysics.seismicity.tomography import CHECKER, Tomography
from .colours import INK, change_scale
from .page import Page, level_label

_LEFT, _SIDE, _GAP, _TOP = 0.75, 1.75, 0.1, 0.95


def checkerboard_page(found: Tomography, note: str) -> Page:
    lattice, scale = found.lattice, change_scale()
    (east, north, depths), seen = lattice.axes, found.is_seen.reshape(2, *lattice.shape)
    counts = seen[0].sum(axis=(0, 1))
    usable = np.flatnonzero(counts >= 0.3 * counts.max())
    levels = np.unique(usable[np.linspace(0, usable.size - 1, 4).round().astype(int)])
    page = Page(
        _LEFT + 5 * (_SIDE + _GAP) + 0.9, _TOP + max(levels.size, 2) * (_SIDE + _GAP) + 0.85
    )
    page.heading(_LEFT, "The tomography, and its checkerboard test", note)
    columns = {
        "Vp": (found.logs[0], 0),
        "Vp/Vs": (found.logs[1], 1),
        "Checkerboard put in": (found.checkers[0, 0], 0),
        "Found again in Vp": (found.checkers[1, 0], 0),
        "Found again in Vp/Vs": (-found.checkers[1, 1], 1),
    }
    stations, sources = np.unique(found.joint.picks.places[:, :2], axis=0), found.joint.sources
    for column, (title, (values, kind)) in enumerate(columns.items()):
        left = _LEFT + column * (_SIDE + _GAP)
        page.text(left + _SIDE / 2, _TOP - 0.2, title, ha="center", weight="bold")
        shown = np.ma.masked_where(~seen[kind], 100 * values.reshape(lattice.shape))
        if column < 2:
            shown -= shown.reshape(-1, depths.size).mean(axis=0)
        for row, level in enumerate(levels):
            axes = page.axes(left, _TOP + row * (_SIDE + _GAP), _SIDE, _SIDE, facecolor="#dddddd")
            axes.pcolormesh(
                east / 1000, north / 1000, shown[..., level].T,
                cmap=scale.colormap, norm=scale.norm, shading="nearest",
            )  # fmt: skip
            near = np.abs(sources[:, 2] - depths[level]) <= depths[1] - depths[0]
            marks = {"color": INK, "scalex": False, "scaley": False}
            axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim(), aspect="equal")
            axes.plot(*stations.T / 1000, "^", ms=2, mfc="white", mew=0.3, label="Station", **marks)
            axes.plot(*sources[near, :2].T / 1000, ".", ms=2, label="Event near the level", **marks)
            axes.tick_params(labelsize=6, labelleft=not column, labelbottom=level == levels[-1])
            axes.set_ylabel("" if column else level_label(round(-depths[level]), False))
    page.colour_bar(scale, page.width - 0.85, _TOP, 0.14, 3)
    page.legend([axes], _LEFT, page.height - 0.65, 2)
    page.footnote(
        _LEFT,
        "Vp and Vp/Vs are beside their level's mean. Coordinates are in km, and ground with few "
        f"rays is grey. The checkers are ±{CHECKER:.0%}, and {2 * (east[1] - east[0]):,.0f} m "
        "wide. Trust a feature of that size only where they are found again.",
    )
    return page
