from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...figures.chemistry.pages import diagram_page, diagrams_of
from ...figures.page import Drawing
from ...geophysics.chemistry.geothermometers import TITLES
from ...geophysics.chemistry.judgement import Judgement, judge
from ...geophysics.chemistry.mixing import (
    Mixing,
    are_of_one_field,
    chloride_enthalpy,
    cold_water,
    have_one_source,
    silica_enthalpy,
)
from ...geophysics.chemistry.water_types import charge_balance_percent
from ...geophysics.errors import InputError
from ...geophysics.progress import watched
from ...geophysics.wording import counted, listed, listing
from ...gis import compat
from ...gis.sample_layer import judgement_values, sample_features
from ...gis.styles.chemistry import style_judged
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import file_target, write_layer
from ..resistivity.cap_settings import geological_setting, setting_parameter
from .samples import samples_of

_MOST_TOLD = 30


class Geothermometers(Algorithm):
    """Estimates the reservoir's temperature from each sample of water or gas.

    Each sample gets its charge balance, water type and maturity, and the value of every
    geothermometer. Then it is judged: reservoir_c, with a low and a high value, comes only from
    those that suit it, and reason says why. Acid, steam-heated, cold and salty waters get none.

    To overrule a sample, type in its field use the geothermometers to take, such as "quartz, k_mg";
    or a temperature; or "none". Then run this again.

    The mixing models give the parent water, and each spring's share of it. They assume one parent,
    so select the samples of one system. The folder gets the diagrams.
    """

    ID, TITLE, GROUP = "geothermometers", "Geothermometers", groups.GEOLOGY

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputNumber("SILICA_PARENT_C", "Parent water, by silica (°C)"))
        self.addOutput(
            QgsProcessingOutputNumber("CHLORIDE_PARENT_C", "Parent water, by chloride (°C)")
        )
        options = ["As each sample suggests", *(t[:1].upper() + t[1:] for t in TITLES.values())]
        return [
            p.features("INPUT", "Samples", "A layer made by Import chemistry.", [compat.TABLES]),
            setting_parameter(),
            *p.advanced(
                p.choice(
                    "GEOTHERMOMETER",
                    "Geothermometer",
                    "One for all the samples that it suits, and that have no choice of their own.",
                    options,
                )
            ),
            p.layer_output("OUTPUT", "Geothermometers", "A point a sample.", compat.POINTS),
            p.folder_output("For each diagram as a PNG and a PDF.", "DIAGRAMS", "Diagrams"),
        ]

    def compute(self, job: Job) -> Outputs:
        samples, _, frame = samples_of(job, "INPUT")
        if not any(sample.amounts for sample in samples):
            raise job.nothing_usable("sample", "Import chemistry")
        is_saline, judged = geological_setting(job).is_saline, []
        forced = ("", *TITLES)[job.choice("GEOTHERMOMETER")]
        for sample in watched(samples, job.stretch(0, 0.4)):
            try:
                own = judge(sample, is_saline)
            except InputError as error:
                raise InputError(f"The field use of {sample.name}: {error}.") from None
            if forced in own.temperatures_c and own.estimate.is_known and not sample.use:
                own = replace(judge(replace(sample, use=forced)), sample=sample)
            judged.append(own)
        _report(job, judged)
        results = list(map(judgement_values, judged))
        outputs: Outputs = {}
        with_mixing = are_of_one_field(judged)
        for name, mixing in _mixing(job, judged, with_mixing).items():
            outputs[f"{name.upper()}_PARENT_C"] = mixing.parent_c if mixing.parent_c > 0 else None
            for result, share in zip(results, mixing.shares):
                result[f"{name}_share"] = share
        if job.given("DIAGRAMS"):
            outputs["DIAGRAMS"] = _draw(job, judged, with_mixing)
        schema, features = sample_features(samples, results)
        output = write_layer(job, "OUTPUT", schema, frame.crs, features, style_judged, "Geology")
        return {"SILICA_PARENT_C": None, "CHLORIDE_PARENT_C": None, **outputs, "OUTPUT": output}


def _report(job: Job, judged: Sequence[Judgement]) -> None:
    types = [
        f"{n:,} {kind.value}" for kind, n in Counter(one.water_type for one in judged).most_common()
    ]
    known = sorted(
        (one for one in judged if one.estimate.is_known), key=lambda one: -one.estimate.likeliest_c
    )
    job.info(
        f"Of {counted(len(judged), 'sample')} ({listed(types)}), {len(known):,} give a "
        "reservoir's temperature."
    )
    for one in [*known, *(one for one in judged if not one.estimate.is_known)][:_MOST_TOLD]:
        own = one.estimate
        value = (
            f"{own.likeliest_c:.0f} °C, from {own.low_c:.0f} to {own.high_c:.0f}"
            if own.is_known
            else "none"
        )
        job.info(f"{one.sample.name}: {value}. {own.reason}")
    if poor := [one.sample.name for one in judged if abs(charge_balance_percent(one.sample)) > 10]:
        job.warn(f"The ions do not balance within 10% at {listing(poor)}. Check those analyses.")
    for risk in dict.fromkeys(risk for one in judged for risk in one.risks):
        job.warn(
            f"A risk of {risk}: "
            f"{listing([one.sample.name for one in judged if risk in one.risks])}."
        )


def _mixing(job: Job, judged: Sequence[Judgement], is_wanted: bool) -> dict[str, Mixing]:
    if not is_wanted:
        job.info(
            "The samples are too many or too far apart to share a parent, so there are no mixing "
            "models. Select those of one system."
        )
        return {}
    cold = cold_water(judged)
    found = {"silica": silica_enthalpy(judged, cold), "chloride": chloride_enthalpy(judged, cold)}
    found = {name: mixing for name, mixing in found.items() if math.isfinite(mixing.parent_c)}
    if found and not have_one_source(judged):
        job.warn(
            "Their Cl/B or Na/K differ widely, so the waters may not share the parent that the "
            "mixing models assume."
        )
    if found:
        (job.info if cold.name else job.warn)(
            "The cold water that mixes in is "
            f"{f'that of {cold.name}' if cold.name else 'assumed'}: "
            f"{cold.temperature_c:.0f} °C, with {cold['SiO2']:.3g} mg/kg of silica and "
            f"{cold['Cl']:.3g} of chloride."
        )
    for name, mixing in found.items():
        count = counted(int(np.isfinite(mixing.shares).sum()), "sample")
        job.info(
            f"By {name} and enthalpy, the parent of {count} is at {mixing.parent_c:.0f} °C, with "
            f"{mixing.parent[1]:,.0f} mg/kg of {name}."
        )
    return found


def _draw(job: Job, judged: Sequence[Judgement], with_mixing: bool) -> str:
    folder, diagrams = file_target(job, "DIAGRAMS"), diagrams_of(judged, with_mixing)
    stage = job.stage(folder)
    if empty := [f"{one.title} ({one.needs})" for one in diagrams if not one.rows.size]:
        job.info(f"No sample has what these diagrams need: {'; '.join(empty)}.")
    for diagram in watched([one for one in diagrams if one.rows.size], job.stretch(0.4, 1)):
        page = partial(diagram_page, diagram, judged, job.note)
        job.draw(stage, Drawing(folder / f"{diagram.stem}.png", page, job.record(), (".pdf",)))
    return str(folder)
