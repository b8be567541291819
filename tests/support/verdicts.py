"""The terms in which a mishap's right answer is stated. Each checks a `Case`."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest

from support.data import column
from support.processing import rows
from support.trials import Trial

PLACE = ("x", "y")


@dataclass
class Case:
    """A trial with a spoiled `value` in one of its parameters."""

    trial: Trial
    parameter: str
    value: object
    is_drawn: bool

    @property
    def changes(self):
        return {self.parameter: self.value, **({} if self.is_drawn else self.trial.bare)}

    @cached_property
    def found(self):
        succeed = self.trial.succeed if self.is_drawn else self.trial.succeed_bare
        return succeed(**{self.parameter: self.value})

    @property
    def whole(self):
        return self.trial.result

    @property
    def before(self):
        """The rows of the input as it was."""
        return rows(self.trial.source(self.parameter))

    @property
    def after(self):
        return rows(self.value)


def places(found):
    return np.column_stack([column(found, axis) for axis in PLACE])


def assert_same(found, expected, only=(), but=(), rtol=1e-6, atol=1e-9):
    """Every column that is named must exist, and one named in `only` must hold a value."""
    assert found.columns == expected.columns
    assert {*only, *but} <= {*expected.columns}
    assert len(found.rows) == len(expected.rows)
    has_values = {}
    for name in only or [name for name in expected.columns if name not in but]:
        ours, theirs = found[name], expected[name]
        if theirs.dtype == object:
            assert ours.tolist() == theirs.tolist(), name
        else:
            np.testing.assert_allclose(ours, theirs, rtol, atol, err_msg=name)
        has_values[name] = theirs.dtype == object or np.isfinite(theirs).any()
    assert (all if only else any)(has_values.values()), has_values


def refused(pattern):
    def check(case):
        said = case.trial.refusal(**case.changes)
        assert re.search(pattern, said), said

    return check


def says(pattern):
    """In the log; and the unspoiled run does not."""

    def check(case):
        assert re.search(pattern, case.found.log), case.found.log
        assert not re.search(pattern, case.whole.log)

    return check


def unchanged(**options):
    return lambda case: assert_same(case.found, case.whole, **options)


def as_without(having=None, **options):
    """As a run without the spoiled features; or so are the rows that have a value in `having`."""

    def check(case):
        both = case.found, case.trial.without_spoiled(case.parameter)
        assert_same(*(o.where(np.isfinite(o[having])) if having else o for o in both), **options)

    return check


def its_own(key, name="name", **options):
    """The rows that the first feature got among the others. `key` is the column of its name."""

    def check(case):
        own = case.whole[key] == case.before[0][name]
        assert not own.all()
        assert_same(case.found, case.whole.where(own), **options)

    return check


def follows(key, metres=0.01):
    """Each row has moved as its feature has, and has no place where that has none."""

    def check(case):
        moves = places(case.after) - places(case.before)
        by_name = {row["name"]: move for row, move in zip(case.before, moves)}
        expected = places(case.whole.rows) + [by_name[name] for name in case.whole[key]]
        np.testing.assert_allclose(places(case.found.rows), expected, 0, metres)

    return check


def gives(**values):
    """Each column has just these values."""

    def check(case):
        for name, expected in values.items():
            assert case.found[name].tolist() == pytest.approx(expected, abs=0.01), name

    return check
