"""Which tables of a folder are an importer's own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum
from typing import Any

from ..subjects import GRID, POSITIONS, FileKind
from .signs import Verdict

__all__ = ["Choice", "among_others", "choose"]


class Choice(Enum):
    TAKE = "its own, or all that it was given"
    TAKE_ANYWAY = "another's by its headings, but all that was given, and called or let be its own"
    LEAVE = "another's"
    UNCLEAR = "of no plain subject, among tables of several"


def choose(verdicts: Sequence[Verdict], kind: FileKind[Any]) -> list[tuple[Choice, Verdict]]:
    """For each table; with its verdict, in the light of the others."""
    verdicts = among_others(verdicts)
    others = [v.subjects for v in verdicts if v.subjects and kind.subject not in v.subjects]
    has_own = any(kind.subject in verdict.subjects for verdict in verdicts)
    # With nothing to choose between, the user has said what the files are by giving them.
    is_all_given = not has_own and (not others or bool(frozenset.intersection(*others)))
    is_mixed = any(subjects != {POSITIONS} for subjects in others)

    def choice(verdict: Verdict) -> Choice:
        if kind.subject in verdict.subjects or (kind.is_strict and not verdict.is_certain):
            return Choice.TAKE
        if not verdict.subjects:
            is_alone = len(verdicts) == 1 or (
                is_all_given and not any(v.is_certain for v in verdicts)
            )
            return Choice.UNCLEAR if is_mixed and not is_alone else Choice.TAKE
        if is_all_given and not verdict.is_certain:
            return Choice.TAKE
        is_let = kind.takes_any or kind.subject in verdict.hinted
        return Choice.TAKE_ANYWAY if is_all_given and is_let else Choice.LEAVE

    return [(choice(verdict), verdict) for verdict in verdicts]


def among_others(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """Each in the light of the rest."""
    return [_by_shared_names(verdict, verdicts) for verdict in verdicts]


def _by_shared_names(verdict: Verdict, verdicts: Sequence[Verdict]) -> Verdict:
    """A plain list of names and places belongs with the tables that use those names."""
    if verdict.is_certain or verdict.subjects - {POSITIONS} or not verdict.names:
        return verdict
    subjects = {
        subject
        for other in verdicts
        if other.names
        and 2 * len(other.names & verdict.names) >= min(len(other.names), len(verdict.names))
        for subject in other.subjects - {POSITIONS, GRID}
    }
    return replace(verdict, subjects=frozenset(subjects)) if subjects else verdict
