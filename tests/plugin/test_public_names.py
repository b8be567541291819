"""A script written against a release finds the same functions and classes in later ones."""

import json

import pytest

from support.data import DATA
from support.public_names import described, module_named, takes_old_calls


@pytest.mark.parametrize("path", sorted((DATA / "stored").glob("*.names")), ids=lambda p: p.stem)
def test_every_released_name_takes_its_old_calls(path):
    broken = []
    for module, released in json.loads(path.read_text(encoding="utf-8")).items():
        offered, now = vars(module_named(module)), {}
        for name in released.keys() & offered.keys():
            now |= described(name, offered[name])
        broken += [
            f"{module}.{name}{then} is now {now.get(name, 'gone')}"
            for name, then in released.items()
            if name not in now or (then and not takes_old_calls(then, now[name]))
        ]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("now", "is_taken"),
    [
        ("(a, b=, c=)", True),
        ("(a=, b=, *c=)", True),
        ("(a, b)", False),
        ("(a, c=)", False),
        ("(a, c=, b=)", False),
        ("(a, *b=)", False),
        ("(a, b=, *c)", False),
    ],
)
def test_what_counts_as_a_break(now, is_taken):
    assert takes_old_calls("(a, b=)", now) == is_taken
