"""The field in any earth, from the inverse of a layered one."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Complexes, Floats
from ..errors import InputError
from .green import LayeredGreen

__all__ = ["Contraction"]

_MOST_STEPS = 2500


class Contraction:
    """The contraction form of the scattering equation, in a background σb.

        χ − (1 − 2 s √σb G √σb) β χ = √σb Eb,   χ = E (σ + σb) / (2 √σb),   β = (σ − σb) / (σ + σb)

    The operator in brackets has a norm of 1 at the most, and |β| ≤ 1. So the number of steps goes
    as the root of the contrast, whatever the mesh and the period, and no divergence correction is
    needed. Yavich and Zhdanov (2016).

    It is symmetric in the form uᵀβv, and is solved by conjugate residuals in that form (COCR).
    `interrupt` is called at every step, and raises to stop.
    """

    def __init__(self, contrast: Floats, interrupt: Callable[[], None]) -> None:
        self._contrast = np.repeat(contrast.astype("float32"), 2, axis=-1)
        self._interrupt, self.steps = interrupt, 0

    def weighted(self, field: Complexes) -> Complexes:
        """β χ."""
        return (field.view("float32") * self._contrast).view("complex64")

    def _product(self, green: LayeredGreen, field: Complexes, room: Complexes) -> Complexes:
        """It is left in room[0], and β χ in room[2]. New arrays would cost a fifth of the time."""
        self._interrupt()
        self.steps += 1
        source = np.multiply(field.view("float32"), self._contrast, out=room[2].view("float32"))
        product = green.reaction(room[2], room[:2]).view("float32")
        product += product
        product += source
        product += field.view("float32")
        return room[0]

    def solve(
        self,
        green: LayeredGreen,
        right: Complexes,
        start: Complexes | None,
        is_solved: Callable[[Complexes], bool],
    ) -> Complexes:
        """χ, once its residual `is_solved`. It spoils `start`."""
        field = np.zeros_like(right) if start is None else start
        room = np.empty((3, *right.shape), "complex64")
        residual = right.copy() if start is None else right - self._product(green, start, room)
        direction, image, spare = np.zeros_like(right), np.zeros_like(right), room[1]
        before = np.complex64(1)
        for _ in range(_MOST_STEPS):
            if is_solved(residual):
                return field
            product = self._product(green, residual, room)
            now = room[2].ravel().dot(product.ravel())
            for kept, new in ((direction, residual), (image, product)):
                kept *= now / before
                kept.view("float32")[...] += new.view("float32")
            np.multiply(image.view("float32"), self._contrast, out=spare.view("float32"))
            square, before = spare.ravel().dot(image.ravel()), now
            if not np.isfinite(square):
                break
            if now == 0 or square == 0:  # all that is left lies where there is no contrast
                return field + residual
            for kept, change, step in ((field, direction, 1), (residual, image, -1)):
                np.multiply(change, np.complex64(step * now / square), out=spare)
                kept.view("float32")[...] += spare.view("float32")
        raise InputError(
            "The 3D fields did not converge. The resistivities of one layer of the model probably "
            "differ by more than a million times."
        )
