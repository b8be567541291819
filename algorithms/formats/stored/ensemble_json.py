"""What the volumes of a temperature model say of their ensemble, and of each other."""

from __future__ import annotations

from dataclasses import dataclass

from ...geophysics.temperature.sizes import Sizes
from .documents import dump, floats, loaded

__all__ = ["EnsembleNote", "decode_ensemble", "encode_ensemble"]

FORMAT = 1


@dataclass(frozen=True, eq=False)
class EnsembleNote:
    """`files` are the paths of the low, likeliest and high volumes, from this one's folder.

    All three have the same `run`. `systems` are each an easting, a northing, a chance and a basis.
    """

    run: str
    seed: int
    files: tuple[str, ...]
    sizes: Sizes
    systems: tuple[tuple[float, float, float, str], ...]


def encode_ensemble(note: EnsembleNote) -> str:
    sizes = {name: values.round(2) for name, values in vars(note.sizes).items()}
    return dump({**vars(note), "sizes": sizes}, FORMAT)


def decode_ensemble(stored: str) -> EnsembleNote:
    with loaded(stored, FORMAT, "ensemble") as document:
        heats, depths = (floats(document["sizes"][name]) for name in ("temperatures_c", "depths_m"))
        sizes = Sizes(
            heats, depths, floats(document["sizes"]["values"], heats.size, depths.size, 4)
        )
        systems = tuple(
            (float(x), float(y), float(p), str(basis)) for x, y, p, basis in document["systems"]
        )
        low, likeliest, high = map(str, document["files"])
        return EnsembleNote(
            str(document["run"]), int(document["seed"]), (low, likeliest, high), sizes, systems
        )
