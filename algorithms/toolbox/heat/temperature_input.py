"""The temperature model that a run is given, with its range if that can be found."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from ...geophysics.temperature.ranged import Temperatures
from ...geophysics.volumes.quantities import TEMPERATURE
from ...gis.frames import Frame
from ...gis.volume_files import ensemble_of, read_volume
from .. import parameters as p
from ..reading import Reading
from ..resistivity.volume_input import in_frame, require_quantity, stored_volume

__all__ = ["temperature_parameter", "temperatures_of"]


def temperature_parameter() -> p.Definition:
    text = (
        "The likeliest volume of Temperature model, which finds its own low and high; or any "
        "volume of temperature."
    )
    return p.raster("TEMPERATURE", "Temperature model", text)


def temperatures_of(job: Reading, frame: Frame | None = None) -> tuple[Temperatures, Frame]:
    """In the `frame`, or else in its own."""
    volume, own = stored_volume(job, "TEMPERATURE")
    require_quantity(volume, TEMPERATURE, "TEMPERATURE")
    path, frame = Path(job.raster("TEMPERATURE").source()), frame or own
    note = ensemble_of(path)
    paths = [path.parent / name for name in note.files] if note else []
    if note and all((other := ensemble_of(one)) and other.run == note.run for one in paths):
        if paths[1].resolve() != path.resolve():
            job.warn(
                f"TEMPERATURE is an end of a model's range, so {paths[1].name} is taken in its "
                "place."
            )
        low, likeliest, high = (
            in_frame(
                job.once(("stored", str(one)), [], partial(read_volume, one, job.warn)), own, frame
            )
            for one in paths
        )
        places = frame.take(np.reshape([system[:2] for system in note.systems], (-1, 2)), own.crs)
        systems = tuple((place, *system[2:]) for place, system in zip(places, note.systems))
        return Temperatures(likeliest, low, high, note.sizes, systems), frame
    cause = (
        "its low and high volumes are not beside it" if note else "it is not from Temperature model"
    )
    job.warn(f"TEMPERATURE has no range of its own, as {cause}. It is taken as good to 15%.")
    return Temperatures(in_frame(volume, own, frame)), frame
