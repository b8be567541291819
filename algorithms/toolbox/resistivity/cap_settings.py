"""The geological setting of a run, and the rule by which it picks the cap."""

from __future__ import annotations

from dataclasses import replace

from ...geophysics.interpretation.cap import CapRule
from ...geophysics.interpretation.cap_surfaces import CapSurfaces
from ...geophysics.interpretation.geological_setting import SETTINGS, GeologicalSetting
from ...geophysics.volumes.volume import Volume
from .. import parameters as p
from ..reading import Reading


def setting_parameter() -> p.Definition:
    return p.optional(
        p.choice(
            "SETTING",
            "Geological setting",
            "It decides what counts as a cap or a core, and what the figures say of them. If "
            "unknown, that of the input layers carries over.",
            [setting.name for setting in SETTINGS],
        )
    )


def geological_setting(job: Reading) -> GeologicalSetting:
    """The run's own, or else that of its inputs. It goes into the run's record."""
    index = job.choice("SETTING") or int(job.inherited("SETTING", unless=0) or 0)
    job.chosen["SETTING"] = index = index if 0 <= index < len(SETTINGS) else 0
    return SETTINGS[index]


def cap_parameters() -> list[p.Definition]:
    return [
        setting_parameter(),
        *p.advanced(
            p.number(
                "CAP_THRESHOLD",
                "Cap is below (Ωm)",
                "If empty, the cap is the shallowest marked conductor, picked by its shape.",
                None,
                0.01,
                1e4,
            ),
            p.number(
                "DEEPEST_CAP",
                "Cap starts above (m)",
                "A conductor that starts deeper below the ground is a deep conductor, not a cap.",
                2000.0,
                1.0,
            ),
        ),
    ]


def cap_rule(job: Reading) -> CapRule:
    rule = replace(geological_setting(job).rule, deepest_top_m=job.number("DEEPEST_CAP"))
    if job.given("CAP_THRESHOLD"):
        return replace(rule, threshold_ohmm=job.number("CAP_THRESHOLD"), weakest_ohmm=0.0)
    return rule


def cap_surfaces(job: Reading, volume: Volume) -> CapSurfaces:
    rule = cap_rule(job)
    return job.once((volume, rule), [], lambda: CapSurfaces(volume, rule))
