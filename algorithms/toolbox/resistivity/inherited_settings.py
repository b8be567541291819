"""Settings that carry over from an earlier run, so that later results agree with its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...gis.records import Record, inherited_from
from .. import parameters as p
from ..reading import Reading
from .cap_settings import cap_parameters, geological_setting, setting_parameter
from .volume_settings import interpolation_parameters


def inherited_cap_parameters() -> list[p.Definition]:
    """For an algorithm that follows a ranking, and must see the same cap as that did."""
    return [
        setting_parameter(),
        *(
            p.number(
                usual.name(),
                usual.description(),
                "If empty, as in the ranking of the targets; or else "
                f"{usual.defaultValue() or 'the usual'}.".replace(".0.", "."),
                None,
                usual.minimum(),
                usual.maximum(),
            )
            for usual in _cap_numbers()
        ),
    ]


def _cap_numbers() -> list[p.Definition]:
    return [one for one in (*cap_parameters(), *interpolation_parameters()) if one.type() != "enum"]


def settings_of(records: Sequence[Record], others: Sequence[str] = ()) -> dict[str, Any]:
    """What decided the volume and the cap in these runs, and any `others` of their parameters."""
    names = (*(usual.name() for usual in _cap_numbers()), *others)
    return {name: value for name in names if (value := inherited_from(records, name)) is not None}


def inherit_cap_rule(job: Reading) -> None:
    """Into its parameters, so that its steps have them too."""
    geological_setting(job)
    earlier = settings_of(job.inputs)
    unset = {
        usual.name(): earlier.get(usual.name()) or usual.defaultValue()
        for usual in _cap_numbers()
        if not job.given(usual.name())
    }
    job.parameters = {**job.parameters, **unset, "SETTING": job.chosen["SETTING"]}
