"""The samples of a run's layer, and their judgements."""

from __future__ import annotations

import math

from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.chemistry.samples import Sample
from ...geophysics.errors import InputError
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.frames import Frame
from ...gis.sample_layer import has_analyses, judgement_in, sample_in
from ...gis.vectors import Feature, centres, read_features
from .. import parameters as p
from ..reading import Reading
from ..resistivity.cap_settings import geological_setting

__all__ = ["chemistry_of", "chemistry_parameter", "judged_in", "samples_of"]


def chemistry_parameter() -> p.Definition:
    text = "A layer made by Geothermometers, with any edits of yours; or by Import chemistry."
    return p.features("CHEMISTRY", "Chemistry", text, [compat.TABLES], True)


def samples_of(
    job: Reading, name: str, frame: Frame | None = None
) -> tuple[list[Sample], list[Feature], Frame]:
    """In the `frame`, or else in one around them."""
    source = job.source(name)
    titles, features = source.fields().names(), read_features(source)
    if not has_analyses([title.lower() for title in titles]):
        raise InputError(
            f'The layer "{source.sourceName()}" has no na_mg_kg field, nor any other of an '
            "analysis. "
            "Choose a layer made by Import chemistry."
        )
    crs, context = source.sourceCrs(), job.context.transformContext()
    frame = frame or Frame.around(centres(features), crs, context)
    places = frame.take(centres(features), crs)
    return [sample_in(one, place, titles) for one, place in zip(features, places)], features, frame


def judged_in(
    job: Reading, name: str, frame: Frame | None = None
) -> tuple[list[Judgement], list[Feature]]:
    samples, features, _ = samples_of(job, name, frame)
    is_saline, judged = geological_setting(job).is_saline, []
    for sample, feature in zip(samples, features):
        try:
            judged.append(judgement_in(feature, sample, is_saline))
        except InputError as error:
            raise InputError(f"The field use of {sample.name}: {error}.") from None
    return judged, features


def chemistry_of(job: Reading, frame: Frame) -> list[Judgement]:
    """The placed samples of CHEMISTRY; or else of OBSERVATIONS, if that is a layer of samples."""
    name = "CHEMISTRY"
    if not job.given(name):
        name = "OBSERVATIONS"
        if not job.given(name) or job.source(name).fields().lookupField("below_detection") < 0:
            return []
    judged = judged_in(job, name, frame)[0]
    if lost := [one.sample.name for one in judged if math.isnan(one.sample.easting_m)]:
        job.warn(f"Samples with no position are not used: {listing(lost)}.")
    return [one for one in judged if math.isfinite(one.sample.easting_m)]
