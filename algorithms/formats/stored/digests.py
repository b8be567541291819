"""A short text that changes whenever some values do."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import PurePath

import numpy as np

__all__ = ["digest_of"]


def digest_of(*values: object) -> str:
    """Of numbers, texts, arrays, and any dataclasses, lists and dicts of them."""
    digest = hashlib.sha256()
    for part in _parts(values):
        digest.update(part)
    return digest.hexdigest()[:24]


def _parts(value: object) -> Iterator[bytes]:
    if value is None or isinstance(value, (str, int, float, np.generic, PurePath)):
        yield f"{value!r},".encode(errors="replace")
    elif isinstance(value, np.ndarray) and value.dtype.kind != "O":
        yield f"{value.dtype}{value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, (list, tuple, np.ndarray)):
        yield f"[{len(value)}".encode()
        for entry in value:
            yield from _parts(entry)
    elif isinstance(value, Mapping):
        yield from _parts(list(value.items()))
    elif isinstance(value, partial):
        yield from _parts((value.func.__name__, value.args, value.keywords))
    elif is_dataclass(value):
        yield from _parts([getattr(value, field.name) for field in fields(value)])
    else:
        raise TypeError(f"There is no digest of a {type(value).__name__}.")
