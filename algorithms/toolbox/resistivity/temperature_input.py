"""The temperature model that a run is given, with its range if that can be found."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...geophysics.interpretation.cap_surfaces import CapSurfaces
from ...geophysics.temperature.ranged import Temperatures
from ...geophysics.volumes.quantities import TEMPERATURE
from ...gis.frames import Frame
from ...gis.volume_files import ensemble_of, read_volume
from .. import parameters as p
from ..reading import Reading
from .cap_settings import geological_setting
from .volume_input import in_frame, require_quantity, stored_volume

__all__ = ["live_caps", "temperature_parameter", "temperatures_of"]

# A core is cold if, this far into it, it has under this share of the heat that makes a cap's base.
_INTO_CORE_M, _COLD_SHARE = 300.0, 0.75


def temperature_parameter(optional: bool = True) -> p.Definition:
    text = (
        "The likeliest volume of Temperature model, which finds its own low and high; or any "
        "volume of temperature."
    )
    return p.raster("TEMPERATURE", "Temperature model", text, optional)


def live_caps(job: Reading, caps: CapSurfaces, frame: Frame) -> CapSurfaces:
    """With a temperature model, there is a core only where that makes it hot."""
    if not job.given("TEMPERATURE"):
        return caps
    model = temperatures_of(job, frame)[0]
    least_c = _COLD_SHARE * geological_setting(job).cap_base_c[0]
    return caps.except_where(
        lambda points, depth_m: model.below(points, depth_m + _INTO_CORE_M)[1] < least_c
    )


def temperatures_of(job: Reading, frame: Frame | None = None) -> tuple[Temperatures, Frame]:
    """In the `frame`, or else in its own."""
    return job.once(
        ("temperatures", frame and frame.name), ["TEMPERATURE"], lambda: _read(job, frame)
    )


def _read(job: Reading, frame: Frame | None) -> tuple[Temperatures, Frame]:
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
        findings = note.findings.moved(lambda points: frame.take(points, own.crs))
        return Temperatures(likeliest, low, high, note.sizes, findings), frame
    cause = (
        "its low and high volumes are not beside it" if note else "it is not from Temperature model"
    )
    job.warn(f"TEMPERATURE has no range of its own, as {cause}. It is taken as good to 15%.")
    return Temperatures(in_frame(volume, own, frame)), frame
