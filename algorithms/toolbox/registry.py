"""Every algorithm, in the order of the work. A new one is one file and one line here."""

from .chemistry.geothermometers import Geothermometers
from .chemistry.import_chemistry import ImportChemistry
from .dc_profiles.head_on_crossovers import HeadOnCrossovers
from .dc_profiles.import_dc_profiles import ImportDcProfiles
from .dc_profiles.invert_dc_profile import InvertDcProfile
from .earthquakes.earthquake_statistics import EarthquakeStatistics
from .earthquakes.earthquake_tomography import EarthquakeTomography
from .earthquakes.locate_earthquakes import LocateEarthquakes
from .geology.import_observations import ImportObservations
from .geology.import_structures import ImportStructures
from .geology.import_wells import ImportWells
from .gravity.import_gravity import ImportGravity
from .gravity.reduce_gravity import ReduceGravity
from .grids.filter_grid import FilterGrid
from .grids.grid_points import GridPoints
from .grids.model_profile import ModelProfile
from .heat.aquifer_temperature import AquiferTemperature
from .heat.temperature_gradients import TemperatureGradients
from .heat.temperature_model import TemperatureModel
from .magnetics.curie_depth import CurieDepth
from .magnetics.fit_dykes import FitDykes
from .magnetics.import_magnetics import ImportMagnetics
from .magnetics.magnetic_anomaly_map import MagneticAnomalyMap
from .magnetics.reduce_magnetics import ReduceMagnetics
from .magnetics.source_depths import SourceDepths
from .magnetics.stacked_profiles import StackedProfiles
from .mt3d.invert_mt_3d import InvertMt3d
from .mt3d.predict_mt_3d import PredictMt3d
from .refraction.invert_refraction import InvertRefraction
from .report.target_report import TargetReport
from .resistivity.cap_and_core import CapAndCore
from .resistivity.cross_sections import CrossSections
from .resistivity.draw_profiles import DrawProfiles
from .resistivity.hang_section import HangSection
from .resistivity.resistivity_maps import ResistivityMaps
from .resistivity.temperature_from_resistivity import TemperatureFromResistivity
from .resource.conceptual_model import ConceptualModel
from .resource.resource_capacity import ResourceCapacity
from .self_potential.reduce_self_potential import ReduceSelfPotential
from .soundings.export_models import ExportModels
from .soundings.import_models import ImportModels
from .soundings.import_soundings import ImportSoundings
from .soundings.invert_soundings import InvertSoundings
from .soundings.mt_dimensionality import MtDimensionality
from .soundings.predict_soundings import PredictSoundings
from .soundings.process_mt_series import ProcessMtSeries
from .soundings.sounding_sheets import SoundingSheets
from .start.demo_project import DemoProject
from .start.interpret_field import InterpretField
from .start.interpret_survey import InterpretSurvey
from .targets.plan_well import PlanWell
from .targets.rank_targets import RankTargets
from .volumes.export_volume import ExportVolume
from .volumes.import_volume import ImportVolume
from .volumes.iso_surface import IsoSurface

ALGORITHMS = (
    DemoProject,
    InterpretField,
    InterpretSurvey,
    ProcessMtSeries,
    ImportSoundings,
    PredictSoundings,
    InvertSoundings,
    SoundingSheets,
    MtDimensionality,
    InvertMt3d,
    PredictMt3d,
    ExportModels,
    ImportModels,
    ImportStructures,
    ImportObservations,
    ImportWells,
    ImportChemistry,
    Geothermometers,
    ImportVolume,
    ResistivityMaps,
    DrawProfiles,
    HangSection,
    CrossSections,
    CapAndCore,
    TemperatureFromResistivity,
    IsoSurface,
    ExportVolume,
    ImportDcProfiles,
    HeadOnCrossovers,
    InvertDcProfile,
    MagneticAnomalyMap,
    ImportMagnetics,
    ReduceMagnetics,
    StackedProfiles,
    FitDykes,
    SourceDepths,
    CurieDepth,
    ImportGravity,
    ReduceGravity,
    TemperatureGradients,
    AquiferTemperature,
    ReduceSelfPotential,
    EarthquakeStatistics,
    LocateEarthquakes,
    EarthquakeTomography,
    InvertRefraction,
    GridPoints,
    FilterGrid,
    ModelProfile,
    TemperatureModel,
    ResourceCapacity,
    ConceptualModel,
    RankTargets,
    PlanWell,
    TargetReport,
)
