from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.geology.structures import dominant_strike, strike_lengths
from ...geophysics.mapping.footprint import usual_spacing
from ...geophysics.mapping.profiles import Profile, choose_profiles
from ...geophysics.volumes.sounded import lattice_on
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.frames import Frame
from ...gis.profile_layer import PROFILES, profile_feature
from ...gis.styles.soundings import style_profiles
from ...gis.vectors import Feature, centres, read_features
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import structures_of
from ..job import Job
from ..outputs import write_layer
from .volume_input import stored_volume


class DrawProfiles(Algorithm):
    """Chooses named section lines along and across the strike, through the stations.

    The strike is the one you give, or else the dominant strike of the structures near the survey,
    or else the direction of the survey's own rows. Stations that lie on one line get that line.

    The result is an ordinary line layer. Edit it, or draw your own: Cross-sections takes any.
    """

    ID, TITLE, GROUP = "draw_profiles", "Draw profiles", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        return [
            p.features(
                "INPUT",
                "Stations, models or wells",
                "The lines run through these.",
                [compat.POINTS, compat.LINES],
                True,
            ),
            p.volume("With no points, the lines run across this."),
            p.number("STRIKE", "Strike (°)", "Clockwise from true north.", None, -360, 360),
            p.features(
                "STRUCTURES",
                "Structures",
                "They give the strike if you do not.",
                [compat.TABLES],
                True,
            ),
            p.count(
                "ALONG", "Lines along the strike", "At most; a small survey gets fewer.", 2, 0, 50
            ),
            p.count(
                "ACROSS", "Lines across the strike", "At most; a small survey gets fewer.", 3, 0, 50
            ),
            p.layer_output("OUTPUT", "Section lines", "A named line a profile.", compat.LINES),
        ]

    def compute(self, job: Job) -> Outputs:
        rows, places, frame = _points(job)
        if not usual_spacing(places):
            raise InputError("A line needs stations at two places or more.")
        north = frame.north_deg(places)
        strike = (
            job.number("STRIKE")
            if job.given("STRIKE")
            else _local_strike(job, frame, places, north)
        )
        profiles = choose_profiles(
            places,
            None if math.isnan(strike) else strike,
            job.count("ALONG"),
            job.count("ACROSS"),
            north,
        )
        if not profiles:
            raise InputError(
                "No line of that strike passes two stations. Choose another, or draw the lines by "
                "hand."
            )
        # A section that is much shorter than its wells are deep would have to be squashed.
        deepest = np.nanmax([0, *(row.number("tvd_m") for row in rows)])
        features = (profile_feature(_at_least(one, 2.5 * deepest)) for one in profiles)
        return {
            "OUTPUT": write_layer(
                job, "OUTPUT", PROFILES, frame.crs, features, style_profiles, "Sections"
            )
        }


def _points(job: Job) -> tuple[list[Feature], Floats, Frame]:
    if not job.given("INPUT"):
        if not job.given("VOLUME"):
            raise InputError("Give points in INPUT, or a volume in VOLUME.")
        volume, frame = stored_volume(job, "VOLUME")
        return [], volume.places if usual_spacing(volume.places) else lattice_on(volume), frame
    source = job.source("INPUT")
    rows = read_features(source)
    places = centres(rows)
    frame = Frame.around(places, source.sourceCrs(), job.context.transformContext())
    places = frame.take(places, source.sourceCrs())
    if (unplaced := np.isnan(places[:, 0])).any():
        job.leave_out(f"No position for {listing([row.name for row in rows], unplaced)}.")
    return rows, places[~unplaced], frame


def _at_least(profile: Profile, length_m: float) -> Profile:
    middle, stretch = profile.vertices.mean(axis=0), length_m / profile.length_m
    longer = replace(profile, vertices=middle + stretch * (profile.vertices - middle))
    return longer if stretch > 1 else profile


def _local_strike(job: Job, frame: Frame, places: Floats, north_deg: float) -> float:
    margin = np.ptp(places, axis=0).max() / 2
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    near = [
        s
        for s in structures_of(job, frame)
        if np.all(s.vertices.max(axis=0) > low) and np.all(s.vertices.min(axis=0) < high)
    ]
    strike = dominant_strike(*strike_lengths(near, [north_deg] * len(near)))
    if math.isfinite(strike):
        job.info(f"The structures near the survey strike {strike:03.0f}°.")
    return strike
