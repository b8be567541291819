"""The figures of accuracy that the manual quotes."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.inversion import ask_peer
from geothermal_explorer.algorithms.formats.soundings.edi_writing import write_edi
from geothermal_explorer.algorithms.geophysics.interpretation.cap import CapRule, find_cap
from support.data import FIELD, SURVEY, column, only, read, table
from support.inverting import METHODS, invert, layered_coverage, smooth_coverage


def of_inversion():
    soundings = {record.name: record.sounding for record in read(SURVEY).items}
    truth = table(SURVEY / "truth.csv")
    models = [invert(*(soundings[row[key]] for key in ("tem", "mt") if row[key])) for row in truth]
    errors = [
        abs(m.static_shift / float(row["static_shift"]) - 1)
        for m, row in zip(models, truth)
        if row["mt"]
    ]
    print(
        f"Synthetic survey: static shifts err by {np.median(errors):.1%} (median) and "
        f"{max(errors):.1%} (worst); median RMS {np.median([model.rms for model in models]):.2f}"
    )
    caps = [find_cap(model, CapRule()) for model in models]
    ground = column(truth, "elevation")
    top, base = (
        np.nanmedian(np.abs(ground - [getattr(cap, depth) for cap in caps] - column(truth, level)))
        for depth, level in (("top_m", "cap_top_masl"), ("base_m", "cap_base_masl"))
    )
    wrong = sum(c.has_core not in (None, bool(row["cap_top_masl"])) for c, row in zip(caps, truth))
    print(
        f"Its cap: top within {top:.0f} m and base within {base:.0f} m (medians); core wrong at "
        f"{wrong} sites and undecided at {sum(cap.has_core is None for cap in caps)}"
    )
    if FIELD.is_dir():
        real = [record.sounding for record in read(FIELD / "mt/gabbs-valley").items]
        well_measured = [
            replace(
                s,
                masked=s.curve().rho_a_relative_error >= 0.1,
                impedance_error=0 * s.impedance_error,
            )
            for s in real
        ]
        for label, data, robust in (
            ("defaults", real, True),
            ("well-measured data at 5% and 1.43°, plain misfit", well_measured, False),
            ("the same, robust misfit", well_measured, True),
        ):
            print(
                f"Gabbs Valley, {label}: median RMS "
                f"{np.median([invert(s, robust=robust).rms for s in data]):.2f}"
            )


def of_ranges():
    for method in METHODS:
        smooth, layered = (
            smooth_coverage(method, 150, seed=11),
            layered_coverage(method, 100, seed=12),
        )
        print(
            f"{method}: 95% ranges hold the truth in {np.mean(smooth):.1%} (smooth) and "
            f"{np.mean(layered):.1%} (layered)",
            flush=True,
        )


def of_exported_edi():
    record = only(read(SURVEY / "edi/M01.edi"))
    corrected = record.sounding.without_shift(1.166)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "M01.edi"
        write_edi(path, record.name, corrected, record.place, ["Synthetic."])
        (answer,) = ask_peer("EDI", [{"path": str(path)}])
    ours = [
        record.place.y,
        record.place.x,
        *np.ravel([corrected.impedance.real, corrected.impedance.imag]),
    ]
    np.testing.assert_allclose(answer["result"], ours, rtol=1e-6)
    print("mt_metadata reads an exported EDI back, with its position and every impedance")
