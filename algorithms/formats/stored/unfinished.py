"""The state of a 3D inversion that has not ended, from which it can go on."""

from __future__ import annotations

import time
import zipfile
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

import numpy as np

from ...geophysics.mt3d.data import Floors
from ...geophysics.mt3d.inversion import Iteration, State

__all__ = ["clear_old_states", "read_state", "write_state"]

FORMAT = 1
_KEPT_S = 60 * 86_400


def clear_old_states(folder: Path) -> None:
    """Those that nobody has gone on with for two months."""
    with suppress(OSError):
        for path in folder.glob("*.npz"):
            if time.time() - path.stat().st_mtime > _KEPT_S:
                path.unlink()


def write_state(path: Path, state: State) -> None:
    """Aside first, so that a crash leaves the one before."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_suffix(".part").open("wb") as file:
        np.savez(
            file,
            u=state.u,
            site_weights=state.site_weights,
            numbers=[FORMAT, *astuple(state.floors), state.smoothing, state.since],
            history=[astuple(one) for one in state.history],
        )
    path.with_suffix(".part").replace(path)


def read_state(path: Path) -> State | None:
    """None if there is none, or it cannot be read."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            number, impedance, tipper, smoothing, since = stored["numbers"].tolist()
            history = tuple(Iteration(*row) for row in stored["history"].tolist())
            floors = Floors(impedance, tipper)
            state = State(
                stored["u"], stored["site_weights"], floors, smoothing, int(since), history
            )
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return None
    return state if number == FORMAT else None
