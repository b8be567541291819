"""What an estimate of capacity assumed. Its area is not here, but in the outlines themselves."""

from __future__ import annotations

from ...geophysics.resource.capacity import INPUTS, Assumptions
from ...geophysics.resource.heat_in_place import METHODS
from ...geophysics.resource.spreads import Spread
from .documents import dump, loaded

__all__ = ["decode_assumptions", "encode_assumptions"]

FORMAT = 1


def encode_assumptions(assumed: Assumptions) -> str:
    spreads = {key: one.numbers for key, one in assumed.spreads.items() if key != "area"}
    return dump({**vars(assumed), "spreads": spreads}, FORMAT)


def decode_assumptions(stored: object) -> Assumptions:
    with loaded(stored, FORMAT, "data") as document:
        spreads = document["spreads"]
        return Assumptions(
            {key: Spread.of(*spreads[key]) for key in INPUTS if key in spreads},
            METHODS.index(METHODS[document["method"]]),
            float(document["reference_c"]),
            float(document["life_years"]),
            tuple(map(float, document["chances"])),
            tuple(map(str, document["reasons"])),
        )
