"""Impedance and tipper from the cross-power spectra of an EDI file."""

from __future__ import annotations

import numpy as np

from ...geophysics.arrays import Complexes, Floats
from ...geophysics.soundings.mt import MtSounding
from ..source import Source
from .edi_blocks import Block

__all__ = ["sounding_from_spectra"]


_USUAL_ORDER = {
    4: ["HX", "HY", "EX", "EY"],
    5: ["HX", "HY", "HZ", "EX", "EY"],
    6: ["HX", "HY", "EX", "EY", "RX", "RY"],
    7: ["HX", "HY", "HZ", "EX", "EY", "RX", "RY"],
}


def sounding_from_spectra(source: Source, blocks: list[Block], empty: float) -> MtSounding:
    types = _channel_types(source, blocks)
    local = {kind: types.index(kind) for kind in ("HX", "HY", "HZ", "EX", "EY") if kind in types}
    inputs = [local["HX"], local["HY"]]
    outputs = [local[kind] for kind in ("EX", "EY", "HZ") if kind in local]
    # Remote channels may repeat a local type or id, so they are what is left, in order.
    reference = [index for index in range(len(types)) if index not in local.values()][:2]
    spectra = [block for block in blocks if block.name == "SPECTRA"]
    period, rotation = np.zeros((2, len(spectra)))
    transfer = np.full((len(spectra), 3, 2), np.nan, dtype=complex)
    error = np.full(transfer.shape, np.nan)
    for row, block in enumerate(spectra):
        options = block.options()
        period[row] = 1 / source.positive(*options.get("FREQ", (block.line, "")), "FREQ")
        rotation[row] = source.number(*options.get("ROTSPEC", (block.line, "0")), "ROTSPEC")
        averaged = source.number(*options.get("AVGT", (block.line, "nan")), "AVGT")
        packed = block.numbers(source, len(types) ** 2).reshape(len(types), -1)
        if np.all(np.abs(packed) < 0.99 * empty):
            transfer[row, : len(outputs)], error[row, : len(outputs)] = _transfer_functions(
                packed, outputs, inputs, reference if len(reference) == 2 else inputs, averaged
            )
    return MtSounding.from_arrays(
        period, transfer[:, :2], error[:, :2], rotation, transfer[:, 2], error[:, 2], rotation
    )


def _transfer_functions(
    packed: Floats, outputs: list[int], inputs: list[int], reference: list[int], averaged: float
) -> tuple[Complexes | float, Floats | float]:
    """Z = <E R*> <H R*>⁻¹, and the errors of Gamble, Goubau and Clarke (1979)."""
    # Real parts lie below the diagonal and imaginary parts above it.
    lower = np.tril(packed, -1) + 1j * np.triu(packed, 1).T
    power = lower + lower.conj().T + np.diag(np.diag(packed))
    try:
        inverse = np.linalg.inv(power[np.ix_(inputs, reference)])
    except np.linalg.LinAlgError:
        return np.nan, np.nan
    transfer = power[np.ix_(outputs, reference)] @ inverse
    both = outputs + inputs
    misfit = np.hstack([np.eye(len(outputs)), -transfer])
    residual = np.diag(misfit @ power[np.ix_(both, both)] @ misfit.conj().T).real
    signal = np.diag(inverse.conj().T @ power[np.ix_(reference, reference)] @ inverse).real
    return transfer, np.sqrt(
        np.abs(np.outer(residual, signal)) / averaged
    ) if averaged > 0 else np.nan


def _channel_types(source: Source, blocks: list[Block]) -> list[str]:
    section = next((block for block in blocks if block.name == "=SPECTRASECT"), None)
    if section is None:
        raise source.error(None, "it has SPECTRA blocks but no =SPECTRASECT to name their channels")
    text = " ".join([section.first_line, *(text for _, text in section.body)])
    ids = text.rpartition("//")[2].split()[1:]
    defined: dict[str, str] = {}
    for block in blocks:
        options = block.options() if block.name in ("HMEAS", "EMEAS") else {}
        if "ID" in options and "CHTYPE" in options:
            defined.setdefault(options["ID"][1].strip("0"), options["CHTYPE"][1].upper())
    types = [defined.get(name.strip("0"), "") for name in ids]
    if {"HX", "HY", "EX", "EY"} <= set(types):
        return types
    if len(ids) not in _USUAL_ORDER:
        raise source.error(section.line, "=SPECTRASECT should list 4 to 7 channels after //")
    source.warn(section.line, f"its channels are taken as {' '.join(_USUAL_ORDER[len(ids)])}")
    return _USUAL_ORDER[len(ids)]
