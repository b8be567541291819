"""A whole model with its fit and settings, as a site's `model` field holds it."""

from __future__ import annotations

from dataclasses import asdict, fields, replace

import numpy as np

from ...geophysics.earth import LayeredEarth
from ...geophysics.inversion.equivalence import Equivalence
from ...geophysics.inversion.model import SiteModel
from ...geophysics.inversion.settings import Corrections, Damping, Limits, Settings
from ...geophysics.inversion.terms import FitCurve
from .documents import Document, dump, floats, loaded

__all__ = ["FORMAT", "decode_model", "decode_settings", "encode_model"]


FORMAT = 1
_LIMITS = ("thickness_m", "bottom_m", "conductance_s", "transverse_resistance_ohmm2")


def encode_model(model: SiteModel, settings: Settings | None) -> str | None:
    """None for a site that has no model."""
    if model.earth is None:
        return None
    document = {
        **asdict(model.earth),
        "kind": model.kind,
        "station_names": model.station_names,
        "resistivity_range_ohmm": model.resistivity_range_ohmm,
        "equivalence": model.equivalence and asdict(model.equivalence),
        "rms_without_outliers": model.rms_without_outliers,
        "curves": [asdict(curve) for curve in model.curves],
        "corrections": [asdict(known) for known in model.corrections],
        "settings": settings and asdict(settings),
    }
    return dump(document, FORMAT)


def decode_model(stored: object, site: SiteModel, with_fit: bool = True) -> SiteModel:
    """`site`, which has the flat fields, completed. Only the two lists of layers are required."""
    with loaded(stored, FORMAT, "model") as document:
        earth = LayeredEarth.checked(document["resistivity_ohmm"], document["thickness_m"])
        limits, equivalence = document.get("resistivity_range_ohmm"), document.get("equivalence")
        return replace(
            site,
            earth=earth,
            kind=str(document.get("kind", "imported")),
            station_names=tuple(document.get("station_names", site.station_names)),
            resistivity_range_ohmm=floats(limits, earth.top_m.size, 2) if limits else None,
            equivalence=_equivalence(equivalence, earth.thickness_m.size) if equivalence else None,
            rms_without_outliers=float(floats(document.get("rms_without_outliers"))),
            curves=tuple(map(_curve, document.get("curves", ()) if with_fit else ())),
            corrections=tuple(
                Corrections(**_given(known, Corrections))
                for known in document.get("corrections", ())
            ),
        )


def decode_settings(stored: object) -> Settings:
    """The choices that a model was inverted with; the defaults for one that was imported."""
    with loaded(stored, FORMAT, "model") as document:
        values = _given(document.get("settings") or {}, Settings)
        values["damping"] = Damping(**values.get("damping", {}))
        for name in ("start_resistivity_ohmm", "start_thickness_m"):
            values[name] = tuple(values.get(name, ()))
        for name in ("resistivity_limits", "thickness_limits"):
            values[name] = tuple(Limits(**_given(entry, Limits)) for entry in values.get(name, ()))
        return Settings(**values)


def _given(entry: Document, kind: type) -> Document:
    """A null was NaN or infinite, which is what such a field has by default."""
    return {f.name: entry[f.name] for f in fields(kind) if entry.get(f.name) is not None}


def _equivalence(entry: Document, layers: int) -> Equivalence:
    limits = {name: floats(entry[name], layers, 2) for name in _LIMITS}
    return Equivalence(**limits, only_known=tuple(entry["only_known"]))


def _curve(entry: Document) -> FitCurve:
    used, outlier = (np.array(entry[name], dtype=bool) for name in ("used", "outlier"))
    names = ("abscissa", "observed", "error", "factor", "predicted")
    values = {name: floats(entry[name], used.size) for name in names}
    return FitCurve(
        entry["method"], entry["label"], entry["is_phase"], used=used, outlier=outlier, **values
    )
