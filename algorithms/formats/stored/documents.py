"""What all stored JSON shares: the format number, and null for a missing value."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError

__all__ = ["Document", "dump", "floats", "loaded", "plain"]


Document = dict[str, Any]


def dump(document: Document, format_number: int) -> str:
    return json.dumps(
        {"format": format_number, **plain(document)}, separators=(",", ":"), allow_nan=False
    )


def plain(value: Any) -> Any:
    """Lists, dicts and Python's own numbers, to ten digits and with None for NaN."""
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fb":
        if value.dtype.kind == "b":
            return value.tolist()
        return [float(f"{one:.10g}") if math.isfinite(one) else None for one in value.tolist()]
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(entry) for entry in value]
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value


@contextmanager
def loaded(stored: object, newest_format: int, field: str) -> Iterator[Document]:
    """The document. Any fault in taking it apart becomes an InputError that names the field."""
    try:
        # Some providers parse JSON themselves.
        document = stored if isinstance(stored, dict) else json.loads(str(stored))
        if document.get("format", 1) > newest_format:
            raise InputError("it was written by a newer Geothermal Explorer. Upgrade the plugin")
        yield document
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise InputError(
            f"its {field} field is empty or damaged. A shapefile cuts it short; use a GeoPackage"
        ) from None


def floats(values: Any, *shape: int) -> Floats:
    """An array with NaN for null. A shape, if given, is enforced."""
    array = np.array(values, dtype=float)
    return array.reshape(shape) if shape else array
