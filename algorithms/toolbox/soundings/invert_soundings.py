from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.inversion.pairing import PAIR_DISTANCE_M
from ...geophysics.inversion.settings import Settings
from ...geophysics.inversion.survey import invert_survey
from ...geophysics.wording import counted
from ...gis import compat
from ...gis.frames import Frame
from ...gis.model_layer import MODELS, model_feature
from ...gis.styles.soundings import style_models
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import stations_of
from ..job import Job
from ..outputs import check_keeps_json, write_layer
from ..process_settings import on_one_blas_thread
from ..resistivity.cap_settings import setting_parameter
from .inversion_settings import corrections_of, expert_parameters, settings_of


def model_parameters() -> list[p.Definition]:
    return [
        p.choice(
            "MODEL",
            "Kind of model",
            "A smooth model has many thin layers and no more structure than the data demand; use "
            "it for maps. A layered one has a few sharp layers, each with its limits.",
            ["Smooth (Occam)", "Layered (Marquardt)"],
        ),
        p.count(
            "LAYERS",
            "Number of layers",
            "If empty, a smooth model has 30, or 40 with MT or joint, and a layered one the "
            "fewest that fit.",
            None,
            0,
            100,
        ),
        p.number(
            "PAIR_DISTANCE",
            "Invert together within (m)",
            "Soundings of different methods this near one another make one site. 0 keeps all "
            "apart.",
            PAIR_DISTANCE_M,
        ),
    ]


class InvertSoundings(Algorithm):
    """Finds the layered earth under each site.

    Soundings of different methods that lie close together are fitted by one model. Where TEM
    meets MT, that also finds the static shift of the MT curve. Empty values, gates lost in noise
    and phases that no layered earth gives are masked, and kept.

    Read three fields of the result. "rms" is the misfit: near 1 is good, and above 2.5 the model
    is doubtful. "doi_m" is the depth below which the data say nothing. "status" says in words
    what to beware of, such as an uncorrected static shift or ground that is not layered.
    """

    ID, TITLE, GROUP = "invert_soundings", "Invert soundings", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        output = p.layer_output("OUTPUT", "Models", "A point a site.", compat.POINTS)
        return [
            p.stations(),
            *model_parameters(),
            setting_parameter(),
            *expert_parameters(),
            output,
        ]

    def compute(self, job: Job) -> Outputs:
        check_keeps_json(job)
        settings = settings_of(job)
        stations, features, frame = stations_of(job)
        corrections = corrections_of(job, stations, features)
        with on_one_blas_thread():
            models = invert_survey(
                stations, settings, job.number("PAIR_DISTANCE"), corrections, job.stretch(0, 0.97)
            )
        return {"OUTPUT": write_models(job, models, [settings] * len(models), frame)}


def write_models(
    job: Job, models: Sequence[SiteModel], settings: Sequence[Settings], frame: Frame
) -> str | None:
    """Fills OUTPUT, and reports on the fits. Each model has the settings that it was made with."""
    failures = [f"{model.name}. {model.status}." for model in models if model.earth is None]
    if len(failures) == len(models):
        raise InputError("No station could be inverted. " + " ".join(failures[:5]))
    for failure in failures:
        job.leave_out(failure)
    rows = map(model_feature, models, settings)
    output = write_layer(job, "OUTPUT", MODELS, frame.crs, rows, style_models, "Soundings")
    verdicts = Counter(m.fit.verdict.value.lower() for m in models if m.fit.verdict)
    job.info(
        f"{counted(len(models) - len(failures), 'site')} inverted, with a median RMS of "
        f"{np.nanmedian([model.rms for model in models]):.2f}. Fits: "
        f"{', '.join(f'{count} {verdict}' for verdict, count in verdicts.most_common())}."
    )
    if uncorrected := sum(model.shift_source == "none" for model in models):
        job.warn(
            f"The static shift of {uncorrected} MT sites is not corrected, so their "
            "resistivities and depths may be off by a constant factor. A TEM sounding at each "
            "site mends that."
        )
    return output
