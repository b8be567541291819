"""What the volumes of a temperature model say of their ensemble, and of each other."""

from __future__ import annotations

from dataclasses import asdict, dataclass

from ...geophysics.temperature.ranged import Findings, Upflow
from ...geophysics.temperature.sizes import Sizes
from .documents import dump, floats, loaded

__all__ = ["EnsembleNote", "decode_ensemble", "encode_ensemble"]

FORMAT = 1


@dataclass(frozen=True, eq=False)
class EnsembleNote:
    """`files` are the paths of the low, likeliest and high volumes, from this one's folder.

    All three have the same `run`.
    """

    run: str
    seed: int
    files: tuple[str, ...]
    sizes: Sizes
    findings: Findings


def encode_ensemble(note: EnsembleNote) -> str:
    sizes = {name: values.round(2) for name, values in vars(note.sizes).items()}
    return dump({**vars(note), "sizes": sizes, "findings": asdict(note.findings)}, FORMAT)


def decode_ensemble(stored: str) -> EnsembleNote:
    with loaded(stored, FORMAT, "ensemble") as document:
        heats, depths = (floats(document["sizes"][name]) for name in ("temperatures_c", "depths_m"))
        sizes = Sizes(
            heats, depths, floats(document["sizes"]["values"], heats.size, depths.size, 4)
        )
        found = document["findings"]
        systems = tuple(
            Upflow(
                floats(one["place"], 2),
                float(one["chance"]),
                str(one["basis"]),
                float(floats(one["reservoir_c"])),
                floats(one["outflow_ends"], -1, 2),
            )
            for one in found["systems"]
        )
        findings = Findings(
            systems, floats(found["holes"], -1, 4), float(floats(found["water_masl"]))
        )
        low, likeliest, high = map(str, document["files"])
        return EnsembleNote(
            str(document["run"]), int(document["seed"]), (low, likeliest, high), sizes, findings
        )
