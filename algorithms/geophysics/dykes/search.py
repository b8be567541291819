"""Finds the anomalies on a profile, one after another, until the rest is noise."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from ..arrays import Floats
from ..progress import Progress, part_of, unwatched
from .characteristics import graphical_source, measure
from .fitting import Curve, Fit, fit_sources, noise_of
from .shapes import CONTACT, THICK, Source, shape

__all__ = ["SearchRules", "find_sources", "swing_nt"]


# Weaker than this share of a line's range, an anomaly is as likely a fault of the others' models.
_LEAST_SHARE = 0.04
_ROUGHLY = 0.1


@dataclass(frozen=True)
class SearchRules:
    """`sloping` says whether the regional field has a slope; None lets the data say.

    A `least_nt` of 0 takes a small share of the line's own range.
    """

    kinds: tuple[str, ...] = (THICK,)
    most: int = 6
    least_nt: float = 0.0
    sloping: bool | None = None


def find_sources(
    curve: Curve, rules: SearchRules, progress: Progress = unwatched, hint: Sequence[Source] = ()
) -> Fit:
    """Stepwise model selection: a matched filter proposes each source, and all are refitted.

    A source stays if it lowers RSS/σ² + k ln n, for k unknowns and n readings. That is the Bayesian
    information criterion of Schwarz (1978), to which `_score` adds penalties of its own. The search
    is greedy, and may miss the best model.

    `hint` is a model to try first, such as the neighbouring line's. Contacts are always tried: left
    out of the model, their steps would be taken for dykes.
    """
    scans = [_Scan(curve, kind) for kind in dict.fromkeys((*rules.kinds, CONTACT))]
    bare = fit_sources(curve, [], bool(rules.sloping))

    def searches() -> Iterator[Fit]:
        if hint and 5 * len(hint) + 4 < curve.distance_m.size:
            first = fit_sources(curve, hint, bare.is_sloping, tolerance=_ROUGHLY)
            if _is_plausible(curve, first, rules) and _is_noise(curve, first, scans):
                yield _simplest(curve, first, _scatter(curve, first), rules)
        # A block or a step explains much of a line at once, and so can hide the dykes beneath it.
        # So narrow dykes get the first turn.
        narrow = _grown(curve, bare, scans[:-1], rules, part_of(progress, 0, 0.4), narrow_only=True)
        yield _grown(curve, narrow, scans, rules, part_of(progress, 0.4, 0.6))
        if len(narrow.sources) < max(rules.most, 4):
            yield _grown(curve, bare, scans, rules, part_of(progress, 0.6, 1))

    found = []
    for fit in searches():
        found.append(fit)
        is_plain = all(
            s.width_m < 7 * s.depth_m and s.depth_m < curve.length_m / 8 for s in fit.sources
        )
        if (
            is_plain
            and _is_noise(curve, fit, scans)
            and np.all(fit.errors[:, 2] < [0.15 * s.depth_m for s in fit.sources])
        ):
            break
    noise = min(_scatter(curve, fit) for fit in found)
    best = min(found, key=lambda fit: _score(fit, noise, rules))
    return fit_sources(curve, best.sources, best.is_sloping)


def _is_noise(curve: Curve, fit: Fit, scans: list[_Scan]) -> bool:
    """Whether nothing is left in the residuals that another source could take up."""
    noise = _scatter(curve, fit)
    gains = (scan.gains(fit.residual_nt).max() for scan in scans)
    return fit.rms_nt < 1.1 * noise and all(gain < 12 * noise**2 for gain in gains)


def _grown(
    curve: Curve,
    best: Fit,
    scans: list[_Scan],
    rules: SearchRules,
    progress: Progress,
    narrow_only: bool = False,
) -> Fit:
    widest = curve.length_m / 10 if narrow_only else math.inf
    for round_number in range(rules.most + 3):
        progress(round_number / (rules.most + 3))
        if _is_noise(curve, best, scans):
            break
        fits = (
            fit_sources(curve, starts, sloping, tolerance=_ROUGHLY, widest_m=widest)
            for starts, sloping in _additions(curve, best, scans, rules)
        )
        trials = [fit for fit in fits if _is_plausible(curve, fit, rules)]
        if not trials:
            break
        noise = min(_scatter(curve, fit) for fit in trials)
        winner = min(trials, key=lambda fit: _score(fit, noise, rules))
        if _score(winner, noise, rules) > _score(best, noise, rules) - 1:
            break
        best = winner if narrow_only else _simplest(curve, winner, noise, rules)
    best = fit_sources(curve, best.sources, best.is_sloping, tolerance=_ROUGHLY)
    return _simplest(curve, best, _scatter(curve, best), rules) if narrow_only else best


def swing_nt(curve: Curve, source: Source) -> float:
    """The source's anomaly on this line, from trough to peak."""
    return float(np.ptp(source.anomaly_nt(curve.distance_m, curve.offset_m)))


def _is_plausible(curve: Curve, fit: Fit, rules: SearchRules) -> bool:
    whole = float(np.ptp(curve.anomaly_nt))
    least = rules.least_nt or _LEAST_SHARE * whole
    # Two huge anomalies that cancel can imitate anything.
    if not all(least <= swing_nt(curve, source) <= 3 * whole for source in fit.sources):
        return False
    # A contact that was not asked for must not take the place of a dyke's edge.
    return not any(
        abs(one.position_m - other.position_m) < 2.5 * min(one.depth_m, other.depth_m)
        for one, other in permutations(fit.sources, 2)
        if one.kind not in rules.kinds
    )


def _scatter(curve: Curve, fit: Fit) -> float:
    """The noise, as the steps between residuals show it even while anomalies are left in them."""
    steps = np.diff(fit.residual_nt)
    # Few readings may be quiet by chance, so they count as fewer still.
    free = max(1 - (fit.unknowns + 4) / steps.size, 0.15)
    least = max(0.5 * fit.rms_nt, 0.002 * float(np.ptp(curve.anomaly_nt)), 1e-9)
    return max(math.sqrt(steps @ steps / (2 * steps.size * free)), least)


def _score(fit: Fit, noise_nt: float, rules: SearchRules) -> float:
    """The Bayesian information criterion, with a handicap on a kind that was not asked for."""
    unwanted = sum(source.kind not in rules.kinds for source in fit.sources)
    # Of two readings of the same edges, the one with narrower dykes is likelier.
    wide = sum(math.log1p(s.width_m / s.depth_m) for s in fit.sources if s.kind == THICK)
    penalty = (fit.unknowns + 2 * unwanted) * math.log(fit.residual_nt.size)
    # Noise always resembles a source somewhere, since the search looks everywhere.
    return fit.cost / noise_nt**2 + penalty + 3 * wide + 16 * (len(fit.sources) + fit.is_sloping)


def _additions(
    curve: Curve, fit: Fit, scans: list[_Scan], rules: SearchRules
) -> Iterator[tuple[list[Source], bool]]:
    """Models a little richer than this one."""
    sources = list(fit.sources)
    if rules.sloping is None and not fit.is_sloping:
        yield sources, True
    if len(sources) >= rules.most or fit.unknowns + 8 > curve.distance_m.size:
        return
    for scan in scans:
        found = scan.best(fit.residual_nt)
        yield [*sources, found], fit.is_sloping
        near = np.abs(curve.distance_m - found.position_m) < 6 * found.depth_m + found.width_m
        rest = fit.residual_nt[near]
        if rest.size > 6:
            lengths = measure(
                curve.distance_m[near], rest - rest[[0, -1]].mean(), noise_of(rest), found.kind
            )
            if graphical := graphical_source(found.kind, lengths):
                yield [*sources, graphical], fit.is_sloping
    # One wide dyke may be two narrow ones. The worst fitted is the likeliest.
    dykes = [source for source in sources if source.kind != CONTACT]
    if dykes:
        reach = (np.abs(source.shape(curve.distance_m)) ** 2 for source in dykes)
        worst = dykes[int(np.argmax([np.average(fit.residual_nt**2, weights=w) for w in reach]))]
        apart, depth = (
            max(worst.width_m / 3, worst.depth_m / 2),
            max(0.7 * worst.depth_m, curve.shallowest_m),
        )
        halves = [
            Source(worst.kind, worst.position_m + side * apart, apart, depth) for side in (-1, 1)
        ]
        yield [*(source for source in sources if source is not worst), *halves], fit.is_sloping


def _simplest(curve: Curve, fit: Fit, noise_nt: float, rules: SearchRules) -> Fit:
    """Without what later sources have made needless."""
    simpler = [(list(fit.sources), False)] if fit.is_sloping and rules.sloping is None else []
    simpler += [(sources, fit.is_sloping) for sources in _merged(fit.sources)]
    for index, source in enumerate(fit.sources):
        others = [*fit.sources[:index], *fit.sources[index + 1 :]]
        if _is_doubtful(fit, index):
            simpler.append((others, fit.is_sloping))
            if rules.sloping is None and not fit.is_sloping:
                simpler.append((others, True))
            contact = replace(source, kind=CONTACT)
            if source.kind != CONTACT:
                simpler.append(([*others, contact], bool(rules.sloping)))
        inside = [e for e in _edges(source) if curve.distance_m[0] < e < curve.distance_m[-1]]
        if source.kind == THICK and len(inside) == 1:
            simpler.append(([*others, *_between(inside, source.depth_m)], fit.is_sloping))
    if THICK in rules.kinds:
        simpler += [(sources, fit.is_sloping) for sources in _regrouped(fit.sources)]
    trials = (fit_sources(curve, *trial, tolerance=_ROUGHLY) for trial in simpler)
    enough = _score(fit, noise_nt, rules) - 1
    for trial in trials:
        if _score(trial, noise_nt, rules) < enough and _is_plausible(curve, trial, rules):
            return _simplest(curve, trial, noise_nt, rules)
    return fit


def _edges(source: Source) -> list[float]:
    sides = (-0.5, 0.5) if source.kind == THICK else ((0,)) if source.kind == CONTACT else ()
    return [source.position_m + side * source.width_m for side in sides]


def _between(edges: list[float], depth_m: float) -> list[Source]:
    """The dyke that two edges make, or the contact that one does."""
    kind, width = (THICK, max(np.ptp(edges), 1e-3)) if len(edges) > 1 else (CONTACT, 1.0)
    return [Source(kind, float(np.mean(edges)), width, depth_m)] if edges else []


def _merged(sources: Sequence[Source]) -> Iterator[list[Source]]:
    """With one dyke in place of two that nearly touch, for the second must earn its place.

    The halves of one wide dyke each have a well-known depth, so neither is doubtful by itself.
    """
    dykes = sorted((s for s in sources if s.kind != CONTACT), key=lambda s: s.position_m)
    for pair in zip(dykes, dykes[1:]):
        sides = [s.position_m + side * s.width_m for s in pair for side in (-0.5, 0.5)]
        depth = (pair[0].depth_m + pair[1].depth_m) / 2
        if sides[2] - sides[1] < depth:
            whole = Source(pair[0].kind, (min(sides) + max(sides)) / 2, float(np.ptp(sides)), depth)
            yield [*(s for s in sources if s is not pair[0] and s is not pair[1]), whole]


def _regrouped(sources: Sequence[Source]) -> Iterator[list[Source]]:
    """The data see edges, which may be paired wrongly: the rock between two dykes fits too."""
    edges = sorted((edge, index) for index, s in enumerate(sources) for edge in _edges(s))
    for (left, one), (right, other) in zip(edges, edges[1:]):
        pair = (sources[one], sources[other])
        if one != other and any(s.kind == CONTACT or s.width_m > right - left for s in pair):
            depth = min(source.depth_m for source in pair)
            rest = [e for e, index in edges if index in (one, other) and e not in (left, right)]
            kept = [s for index, s in enumerate(sources) if index not in (one, other)]
            yield [*kept, *_between([left, right], depth), *_between(rest, depth)]


def _is_doubtful(fit: Fit, index: int) -> bool:
    """A source whose depth is well known is needed, and no refit without it need be tried."""
    return (
        fit.errors[index, 2] > (0.07 if len(fit.sources) < 5 else 0.3) * fit.sources[index].depth_m
    )


class _Scan:
    """A matched filter: which of many trial sources of one kind explains most of a curve."""

    def __init__(self, curve: Curve, kind: str) -> None:
        shallowest = max(curve.step_m, curve.shallowest_m, curve.length_m / 300)
        depths = shallowest * 2.0 ** np.arange(max(math.log2(curve.length_m / 4 / shallowest), 1))
        self._sources, shapes = [], []
        for depth in depths:
            for width in depth * np.array([1.0, 4.0] if kind == THICK else [1.0]):
                places = np.arange(curve.distance_m[0], curve.distance_m[-1], 0.7 * depth)
                self._sources += [Source(kind, place, width, depth) for place in places.tolist()]
                shapes.append(shape(kind, curve.distance_m - places[:, None], width, depth))
        centred = np.concatenate(shapes)
        centred -= centred.mean(axis=1, keepdims=True)
        first = centred.real / np.linalg.norm(centred.real, axis=1, keepdims=True)
        second = centred.imag - first * np.sum(first * centred.imag, axis=1, keepdims=True)
        self._bases = first, second / np.linalg.norm(second, axis=1, keepdims=True)

    def gains(self, residual_nt: Floats) -> Floats:
        """What each trial source would take from the sum of squares."""
        return (self._bases[0] @ residual_nt) ** 2 + (self._bases[1] @ residual_nt) ** 2

    def best(self, residual_nt: Floats) -> Source:
        return self._sources[int(np.argmax(self.gains(residual_nt)))]
