"""A whole sounding, as a station's `data` field holds it."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np

from ...geophysics.arrays import Complexes, Flags
from ...geophysics.soundings.mt import MtSounding
from ...geophysics.soundings.station import Sounding
from ...geophysics.soundings.tem import Loop, TemChannel, TemSounding, Waveform
from ...geophysics.soundings.ves import VesSounding
from .documents import Document, dump, floats, loaded

__all__ = ["FORMAT", "decode_sounding", "encode_sounding"]


FORMAT = 1


def encode_sounding(sounding: Sounding) -> str:
    document: Document = {"method": sounding.method}
    for name, value in asdict(sounding).items():
        if isinstance(value, np.ndarray) and np.iscomplexobj(value):
            missing = np.isnan(value)
            document[f"{name}_real"] = np.where(missing, np.nan, value.real)
            document[f"{name}_imaginary"] = np.where(missing, np.nan, value.imag)
        else:
            document[name] = value
    # A station's id is a digest of this text, so that of a loop has no word of wires.
    for channel in (*document.get("channels", ()), *document.get("noise_records", ())):
        if not channel["loop"]["is_grounded"]:
            del channel["loop"]["is_grounded"]
    return dump(document, FORMAT)


def decode_sounding(stored: object) -> Sounding:
    with loaded(stored, FORMAT, "data") as document:
        return {"TEM": _tem, "MT": _mt, "VES": _ves}[document["method"]](document)


def _masked(document: Document) -> Flags:
    return np.array(document["masked"], dtype=bool)


def _tem(document: Document) -> Sounding:
    def channel(entry: Document) -> TemChannel:
        masked = _masked(entry)
        arrays = (
            floats(entry[key], masked.size) for key in ("time_s", "width_s", "voltage", "error")
        )
        time, width, voltage, error = arrays
        loop, waveform = Loop(**entry["loop"]), Waveform(**entry["waveform"])
        return TemChannel(loop, waveform, time, width, voltage, error, masked)

    first, *rest = map(channel, document["channels"])
    return TemSounding((first, *rest), tuple(map(channel, document["noise_records"])))


def _ves(document: Document) -> Sounding:
    masked = _masked(document)
    ab2, mn2, resistivity, error = (
        floats(document[key], masked.size) for key in ("ab2_m", "mn2_m", "rho_a_ohmm", "error_ohmm")
    )
    return VesSounding(ab2, mn2, resistivity, error, masked)


def _mt(document: Document) -> Sounding:
    masked = _masked(document)

    def complex_values(name: str) -> Complexes:
        return floats(document[f"{name}_real"]) + 1j * floats(document[f"{name}_imaginary"])

    return MtSounding.from_arrays(
        floats(document["period_s"], masked.size),
        complex_values("impedance"),
        floats(document["impedance_error"]),
        floats(document["rotation_deg"]),
        complex_values("tipper"),
        floats(document["tipper_error"]),
        floats(document["tipper_rotation_deg"]),
        masked,
        floats(document["phase_error_deg"]),
    )
