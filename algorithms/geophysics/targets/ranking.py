"""Favourability from the evidence, and the best places. It ranks; it is no probability."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats, Indices
from .evidence import Evidence
from .rules import KINDS, Preset

__all__ = ["NEUTRAL", "Assessment", "best_places", "varied_ranks"]


# Where little is known, a factor tends to this score, as if by evidence of this weight.
NEUTRAL, _NEUTRAL_WEIGHT = 0.5, 0.25
# A factor is known to 63% once this much weight of evidence covers a place.
_TELLING_WEIGHT = 1.5
_TRIALS = 500


@dataclass(frozen=True, eq=False)
class Assessment:
    """A knowledge-driven weighted overlay of heat, permeability and cap, as in a play fairway.

    Its formulas and weights are this project's judgement, and are not calibrated on wells.
    `evidence` and `weights` are by the keys of `KINDS`, for the kinds that there are. Those
    that are `unscored` add to the confidence alone, as a temperature model has taken them in.
    """

    preset: Preset
    evidence: Mapping[str, Evidence]
    weights: Mapping[str, float]
    unscored: frozenset[str] = frozenset()

    @property
    def factors(self) -> list[str]:
        """Those that have any evidence."""
        present = {KINDS[key].factor for key in self.evidence}
        return [factor for factor in self.preset.factors if factor in present]

    @property
    def missing(self) -> list[str]:
        return [factor for factor in self.preset.factors if factor not in self.factors]

    def _weighted(self, factor: str, but: Collection[str] = ()) -> list[tuple[Floats, Floats]]:
        own = (key for key in self.evidence if KINDS[key].factor == factor and key not in but)
        return [
            (self.weights[key] * self.evidence[key].coverage, self.evidence[key].score)
            for key in own
        ]

    def score(self, factor: str) -> Floats:
        """The weighted mean of what covers each place, from 0 to 1.

        S = (0.25 × 0.5 + Σ w c s) / (0.25 + Σ w c), for each kind's weight w, coverage c and score
        s. So it tends to `NEUTRAL` where little is known.
        """
        pairs = self._weighted(factor, self.unscored)
        total = _NEUTRAL_WEIGHT * NEUTRAL + np.sum(
            [weight * score for weight, score in pairs], axis=0
        )
        return total / (_NEUTRAL_WEIGHT + np.sum([weight for weight, _ in pairs], axis=0))

    def favourability(self) -> Floats:
        """Halfway, in logarithm, between the factors' geometric mean and the least of them.

        F = sqrt(min S × (Π S)^(1/n)), over the n factors that have evidence. So it is 0 if any
        factor is, and plenty of the others makes up for little.
        """
        scores = np.array([self.score(factor) for factor in self.factors])
        return np.sqrt(scores.min(axis=0) * scores.prod(axis=0) ** (1 / len(scores)))

    def confidence(self) -> Floats:
        """How much evidence there is, good or bad, from 0 to 1. A missing factor counts as none.

        It is the mean over the preset's factors of 1 − exp(−Σ w c / 1.5).
        """
        weights = (
            np.sum([weight for weight, _ in self._weighted(f)], axis=0) for f in self.factors
        )
        return np.sum([1 - np.exp(-weight / _TELLING_WEIGHT) for weight in weights], axis=0) / len(
            self.preset.factors
        )

    def at(self, rows: Indices) -> Assessment:
        evidence = {
            key: Evidence(e.values[rows], e.score[rows], e.coverage[rows])
            for key, e in self.evidence.items()
        }
        return replace(self, evidence=evidence)


def best_places(
    assessment: Assessment, points: Floats, allowed: Flags, count: int, spacing_m: float
) -> Indices:
    """The best place, then the best that is far enough from it, and so on.

    A place must have some evidence that speaks for it: ignorance is neutral, but it is no target.
    """
    in_favour = np.any(
        [(e.coverage > 0.2) & (e.score > NEUTRAL) for e in assessment.evidence.values()], axis=0
    )
    # Of places that score alike, the better known comes first.
    merit = assessment.favourability() + 1e-3 * assessment.confidence()
    chosen: list[int] = []
    free = allowed & in_favour
    while len(chosen) < count and free.any():
        chosen.append(int(np.argmax(np.where(free, merit, -1))))
        free = free & (np.hypot(*(points - points[chosen[-1]]).T) >= spacing_m)
    return np.array(chosen, dtype=int)


def varied_ranks(targets: Assessment, turns: Floats | float = 0.0) -> Indices:
    """A Monte Carlo test of sensitivity to the weights: the targets' ranks (trials, targets).

    Each weight is drawn from half to twice its own, evenly in logarithm. Scores are not varied.
    A target of an earlier turn comes first, whatever its score.
    """
    generator = np.random.default_rng(0)
    ranks = []
    for factors in 2 ** generator.uniform(-1, 1, (_TRIALS, len(targets.weights))):
        weights = {
            key: weight * factor for (key, weight), factor in zip(targets.weights.items(), factors)
        }
        merit = replace(targets, weights=weights).favourability() + 1e-3 * targets.confidence()
        ranks.append(np.argsort(np.argsort(2 * turns - merit, kind="stable")) + 1)
    return np.array(ranks)
