from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formats.errors import FormatError, located, quoted
from ...formats.volumes.headings import is_other_quantity
from ...formats.volumes.modem import read_modem_model
from ...formats.volumes.modem_data import read_modem_sites
from ...formats.volumes.netcdf import model_of_variables
from ...formats.volumes.record import FORMS, ModelRecord
from ...formats.volumes.registry import ModelFiles, find_model, unpacked
from ...formats.volumes.ubc import read_ubc
from ...formats.volumes.values import in_own_unit
from ...formats.volumes.vtk import read_vtk_grid
from ...formats.volumes.xyz import read_xyz
from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.volumes.meshes import ColumnModel, TensorModel, tensor_of
from ...geophysics.volumes.quantities import QUANTITIES, RESISTIVITY, Quantity
from ...geophysics.wording import counted, listing
from ...gis.frames import Frame
from ...gis.volume_files import is_volume_file, netcdf_variables, read_volume, system_of
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..importing import importer_parameters, text_options
from ..job import Job
from ..outputs import raster_target
from .placing import placed_columns
from .writing import write_volume_output

__all__ = ["ImportVolume"]


class ImportVolume(Algorithm):
    """Reads another program's 3D model as a volume, for maps, sections, the cap and the targets.

    It takes ModEM and WSINV3DMT models with their data file, UBC models with their mesh, XYZ
    tables, netCDF, and what Export a volume writes. They may hold resistivity, temperature,
    density or velocity. Of several iterations in a folder, it takes the last.

    A ModEM model names no projection, so it is placed by the sites of its data file, and the log
    says how far off they fall. Air, sea and the padding round the mesh are left blank.

    The result is one GeoTIFF with a band for each layer of the model.
    """

    ID, TITLE, GROUP = "import_volume", "Import a 3D model", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        files, system, _dem, target, *of_text = importer_parameters(
            "One model, with its data file or mesh."
        )
        return [
            files,
            system,
            p.choice(
                "HOLDS",
                "It holds",
                "Where the file does not say, resistivity.",
                ["What the file says", *(f"{one.name} ({one.unit})" for one in QUANTITIES)],
            ),
            p.place(
                "MODEL_ORIGIN",
                "Origin of the model",
                "For a model with local coordinates and no data file: where its x and y are 0. "
                "WSINV3DMT's lies in the middle of the mesh.",
            ),
            p.dem("Gives the height of a model that is flat and starts at 0."),
            target,
            *p.advanced(
                p.angle(
                    "MODEL_AZIMUTH",
                    "Azimuth of the model's north",
                    "From the grid's, with MODEL_ORIGIN.",
                ),
                p.number(
                    "ZERO_ELEVATION",
                    "Elevation of the model's z = 0 (m)",
                    "If empty, sea level; or for a flat model, the DEM's usual height.",
                    None,
                    -1e4,
                    1e4,
                ),
                p.choice(
                    "FORM",
                    "Its numbers are",
                    "Where the file does not say.",
                    [
                        "As the file says",
                        "The values",
                        "log10 of them",
                        "ln of them",
                        "Conductivity (S/m)",
                        "log10 of conductivity",
                    ],
                ),
                p.choice(
                    "Z_AXIS",
                    "z in a table is",
                    "Where its heading does not say, thickening layers show which way is down.",
                    ["As the table shows", "Elevation", "Depth below sea level"],
                ),
            ),
            *of_text,
            p.raster_output("OUTPUT", "Volume", "A GeoTIFF with a band a level."),
        ]

    def compute(self, job: Job) -> Outputs:
        target, load = raster_target(job)
        files = find_model(
            unpacked(job.paths("FILES"), job.scratch(), job.warn),
            lambda f: f.resolve() != target.resolve() and is_volume_file(f),
        )
        if files.other_models:
            job.warn(
                f"{files.model.name} is read, and not "
                f"{listing([f.name for f in files.other_models])}."
            )
        if files.passed_over:
            job.info(
                "Passed over, as they hold no 3D model: "
                f"{listing([f.name for f in files.passed_over])}"
            )
        record = _read(job, files)
        for remark in record.remarks:
            job.warn(located(record.path, None, remark))
        job.progress(0.5)
        sites = (
            read_modem_sites(files.companion) if files.kind == "ModEM" and files.companion else None
        )
        model, total = record.model, record.model.values.size
        if isinstance(model, TensorModel):
            model = model.without_padding(sites.own_m if sites else None).columns()
        own = np.vstack([model.places, *([sites.own_m] if sites else [])])
        frame, placed = placed_columns(job, record, own, sites, model.places)
        places, at_sites = np.split(placed, [len(model.places)])
        quantity = _quantity(job, record)
        form = ("", *FORMS)[job.choice("FORM")] or record.form
        values = in_own_unit(model.values, quantity, record.heading, form, job.warn)
        model = replace(model, places=places, values=values)
        try:
            model = _ground_only(job, model, quantity, frame, total, record.from_origin)
            job.progress(0.7)
            volume = model.gridded(quantity)
        except InputError as error:
            raise FormatError(record.path, None, str(error)) from None
        marks = zip(sites.names if sites else (), at_sites.tolist())
        volume = volume.with_sites([SiteModel(n, None, "", x, y) for n, (x, y) in marks])
        job.chosen["HOLDS"] = QUANTITIES.index(quantity) + 1
        grid, (low, high) = volume.grid, np.nanpercentile(volume.values, [1, 99])
        job.info(
            f"Imported {quantity.name.lower()}, mostly from {_rounded(low)} to {_rounded(high)} "
            f"{quantity.unit}, "
            f"on {counted(len(volume.values), 'level')} of {grid.columns} by {grid.rows} cells of "
            f"{grid.cell_width_m:g} m, in {frame.name}."
        )
        write_volume_output(job, target, volume, frame, load)
        return {"OUTPUT": str(target)}


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def _read(job: Job, files: ModelFiles) -> ModelRecord:
    path, wanted = files.model, (None, *QUANTITIES)[job.choice("HOLDS")]
    if files.kind == "GeoTIFF":
        stored = read_volume(path, job.warn)
        model, quantity, crs = tensor_of(stored), stored.quantity, system_of(path)
        return ModelRecord(
            path, model, "plain", quantity, crs=crs, heading=quantity.key, in_metres=("height",)
        )
    if files.kind == "netCDF":
        return model_of_variables(path, netcdf_variables(path), wanted)
    if files.kind == "UBC" and files.companion:
        return read_ubc(files.companion, path)
    if files.kind == "XYZ":
        return read_xyz(path, (None, False, True)[job.choice("Z_AXIS")], text_options(job), wanted)
    return read_vtk_grid(path) if files.kind == "VTK" else read_modem_model(path)


def _quantity(job: Job, record: ModelRecord) -> Quantity:
    if chosen := (None, *QUANTITIES)[job.choice("HOLDS")] or record.quantity:
        return chosen
    if is_other_quantity(record.heading):
        cause = (
            f"it holds {quoted(record.heading)}, and a volume holds resistivity, temperature, "
            "density or velocity. If it is one of those, set HOLDS"
        )
        raise FormatError(record.path, None, cause)
    job.warn(
        f"{record.path.name} does not say what it holds, and is taken as resistivity. If not, "
        "set HOLDS."
    )
    return RESISTIVITY


def _ground_only(
    job: Job, model: ColumnModel, quantity: Quantity, frame: Frame, total: int, is_of_mt: bool
) -> ColumnModel:
    """At its true height, without air and sea, and without the layers that are only padding."""
    blank = np.zeros(model.values.shape, dtype=bool)
    air = model.air_and_sea()[0] if quantity == RESISTIVITY else np.isnan(model.values)
    is_flat = not air[0].any() and model.tops_masl is not None and abs(model.tops_masl[0]) < 1
    dem = job.sampler("DEM", frame)
    heights = dem(model.places) if dem and is_flat else np.zeros(0)
    if job.given("ZERO_ELEVATION"):
        model = model.raised(job.number("ZERO_ELEVATION"))
    elif np.isfinite(heights).any():
        model = model.raised(height := round(float(np.nanmedian(heights))))
        job.warn(
            f"The model is flat, and its top is put at {height} m, the DEM's usual height on it."
        )
    elif is_flat:
        job.warn(
            "The model is flat, and its top is put at sea level. If it is not there, give a DEM "
            "or set ZERO_ELEVATION."
        )
    counts = {}
    if quantity == RESISTIVITY:
        air, sea = model.air_and_sea()
        blank, counts = (
            air | sea,
            {"air": int(np.sum(air & ~np.isnan(model.values))), "sea": int(sea.sum())},
        )
    # An MT survey sees no deeper than it is wide, and below that its layers are only padding.
    model = model.blanked(blank)
    deep = int(np.isfinite(model.values).sum())
    model = model.within(np.ptp(model.places, axis=0).max() if is_of_mt else np.inf)
    padding = total - blank.size + deep - int(np.isfinite(model.values).sum())
    if said := [
        f"{count:,} of {kind}" for kind, count in {**counts, "padding": padding}.items() if count
    ]:
        job.info(f"Of its {counted(total, 'cell')}, these are left blank: {', '.join(said)}.")
    return model
