"""Picks of many events as one linear problem, in a model, the hypocentres and station terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ..arrays import Floats, Indices
from .location import Arrivals, Hypocentre

__all__ = ["Joint"]

# How far a step is expected to move a hypocentre (m) and its time (s).
_STEPS = np.array([1500.0, 1500.0, 1500.0, 2.0])


@dataclass(frozen=True, eq=False)
class Joint:
    """`picks` are all events', each with its `event`; their times count from first origin times.

    `sources` (events, 4) are easting, northing, depth and time. `terms_s` (stations, 2) are what
    each station's own ground adds to P and to S.
    """

    picks: Arrivals
    event: Indices
    sources: Floats
    terms_s: Floats

    @classmethod
    def of(cls, events: Sequence[Arrivals], found: Sequence[Hypocentre], stations: int) -> Joint:
        since = [replace(one, time_s=one.time_s - at.time_s) for one, at in zip(events, found)]
        picks = Arrivals(
            *(np.concatenate([vars(o)[name] for o in since]) for name in vars(since[0]))
        )
        event = np.repeat(np.arange(len(events)), [one.time_s.size for one in events])
        return cls(
            picks, event, np.array([[*at.place, 0] for at in found]), np.zeros((stations, 2))
        )

    def residual_s(self, travel_s: Floats) -> Floats:
        own = self.terms_s[self.picks.station, self.picks.is_s.astype(int)]
        return self.picks.time_s - self.sources[self.event, 3] - own - travel_s

    def weights(self, residual_s: Floats) -> Floats:
        """1/σ, with the errors scaled to the usual misfit, and less for a pick that is far off."""
        off = np.abs(residual_s) / self.picks.error_s
        usual = max(1.48 * float(np.median(off)), 0.5)
        return 1 / (usual * self.picks.error_s * (1 + (off / (2.5 * usual)) ** 4) ** 0.25)

    def rms_s(self, residual_s: Floats) -> float:
        weights = self.weights(residual_s) ** 2
        return float(np.sqrt(weights @ residual_s**2 / weights.sum()))

    def solved(
        self,
        residual_s: Floats,
        by_model: sparse.spmatrix,
        by_source: Floats,
        prior: tuple[sparse.spmatrix, Floats],
        term_s: float,
        as_stated: bool = False,
    ) -> tuple[Floats, Joint]:
        """One Gauss-Newton step by LSQR: that of the model, and all else as it then stands.

        `by_source` (picks, 3) are the times' slopes. The `prior` asks that its matrix times the
        model's step be its vector. A station's term is expected to be of `term_s`. The
        picks' errors follow the misfit, unless they are taken `as_stated`.
        """
        count, rows = residual_s.size, np.arange(residual_s.size)
        of_sources = sparse.csr_matrix(
            (
                (np.column_stack([by_source, np.ones(count)]) * _STEPS).ravel(),
                (np.repeat(rows, 4), (4 * self.event[:, None] + np.arange(4)).ravel()),
            ),
            (count, self.sources.size),
        )
        of_terms = sparse.csr_matrix(
            (np.full(count, term_s), (rows, 2 * self.picks.station + self.picks.is_s)),
            (count, self.terms_s.size),
        )
        weights = 1 / self.picks.error_s if as_stated else self.weights(residual_s)
        others = self.sources.size + self.terms_s.size
        system = sparse.vstack(
            [
                sparse.diags(weights) @ sparse.hstack([by_model, of_sources, of_terms]),
                sparse.block_diag([prior[0], sparse.identity(others)]),
            ]
        ).tocsr()
        scale = 1 / np.sqrt(np.asarray(system.power(2).sum(axis=0)).ravel())
        rest = np.zeros(self.sources.size), -self.terms_s.ravel() / term_s
        right = np.concatenate([weights * residual_s, prior[1], *rest])
        step = (
            scale * lsqr(system @ sparse.diags(scale), right, atol=1e-4, btol=1e-4, iter_lim=400)[0]
        )
        model, moves, terms = np.split(step, [-others, -self.terms_s.size])
        sources = self.sources + moves.reshape(-1, 4) * _STEPS
        sources[:, 2] = np.maximum(sources[:, 2], self.picks.places[:, 2].min())
        return model, replace(
            self, sources=sources, terms_s=self.terms_s + term_s * terms.reshape(-1, 2)
        )
