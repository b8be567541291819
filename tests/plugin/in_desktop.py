"""Run by the real QGIS desktop: every algorithm as a background task, then as a user would.

It writes what it saw to report.json in the folder that GEOTHERMAL_TEST_FOLDER names.
"""

import faulthandler
import gc
import json
import os
import sys
import traceback
import warnings
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop, QObject, QTimer
from qgis.PyQt.QtWidgets import QAction

FOLDER = Path(os.environ["GEOTHERMAL_TEST_FOLDER"])
KEPT = []


def in_background(name, parameters, load=False):
    from processing.gui.Postprocessing import handleAlgorithmResults

    algorithm = QgsApplication.processingRegistry().algorithmById(f"geothermal:{name}")
    context, feedback, loop, outcome = (
        QgsProcessingContext(),
        QgsProcessingFeedback(),
        QEventLoop(),
        [],
    )
    context.setProject(QgsProject.instance())
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(
        lambda ok, results: (outcome.append(ok and "OUTPUT" in results), loop.quit())
    )
    KEPT.append((task, context, feedback))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    if load:
        handleAlgorithmResults(algorithm, context, feedback)
    return outcome[0] or feedback.textLog()


def legend(group):
    """Name, whether it shows, and its renderer or its own entries."""
    return [
        [
            node.name(),
            node.isVisible(),
            legend(node) if node.children() else node.layer().renderer().type(),
        ]
        for node in group.children()
    ]


def use_the_docks():
    """Each dock on the demo, and again after a reload of the plugin."""
    sys.path.insert(0, os.environ["GEOTHERMAL_TESTS"])
    from support.window import RIGHT, User

    errors, seen = [], []
    sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
    user, project = User(qgis.utils.iface), QgsProject.instance()
    user.window.resize(1250, 950)
    project.read(str(FOLDER / "demo_project" / "demo.qgz"))
    (models,), (readings,) = map(project.mapLayersByName, ("Models", "Magnetic readings"))
    first, second = (models.getFeature(fid).geometry().asPoint() for fid in (1, 6))
    for _ in range(2):
        dock = user.open("sounding")
        user.look_at(models)
        user.click(user.on_map(*second))
        seen.append(dock.row.name == models.getFeature(6)["name"])
        dock.close()
        dock = user.open("section")
        user.look_at(models)
        for place in (first, second):
            user.click(user.on_map(*place))
        user.click(user.on_map(*second), RIGHT)
        dock.slider.setValue(-300)
        user.settle(dock)
        seen.append(dock.content is not None and dock.slice.layer in user.canvas.layers())
        dock = user.open("profile")
        user.look_at(readings)
        user.click(user.on_map(*readings.getFeature(340).geometry().asPoint()))
        seen.append(dock.seen.name)
        seen.append(len(user.open("chemistry").judged))
        user.window.grab().save(str(FOLDER / "docks.png"))
        qgis.utils.reloadPlugin("geothermal_explorer")
    return {"seen": seen, "errors": errors}


def pickers_of(name):
    """The layers that its dialog opens with, on the open project."""
    import processing

    dialog, project, found = (
        processing.createAlgorithmDialog(f"geothermal:{name}"),
        QgsProject.instance(),
        {},
    )
    dialog.show()
    QgsApplication.processEvents()
    dialog.grab().save(str(FOLDER / f"{name}, filled.png"))
    (context := QgsProcessingContext()).setProject(project)
    for key, wrapper in dialog.mainWidget().wrappers.items():
        if dialog.algorithm().parameterDefinition(key).type() in ("source", "raster", "multilayer"):
            value = wrapper.parameterValue()
            values = value if isinstance(value, list) else [value] if value else []
            layers = [QgsProcessingUtils.mapLayerFromString(v, context) for v in values]
            found[key] = [layer.name() for layer in layers if project.mapLayer(layer.id())]
    dialog.close()
    return {key: ", ".join(names) for key, names in found.items() if names}


def watch_a_survey(values):
    """The layers and the figures that there were when the first layer came, and in the end."""
    project, folder, seen = QgsProject.instance(), FOLDER / "watched", []
    project.clear()

    def count():
        return [
            sorted(o.name() for o in project.mapLayers().values()),
            len(list(folder.glob("[ms]*/*.png"))),
        ]

    project.layersAdded.connect(note := lambda _: seen.append(count()))
    for _ in range(2):
        in_background(
            "interpret_survey", {**values, "LOAD": True, "OUTPUT": str(folder)}, load=True
        )
        seen.append(count())
    project.layersAdded.disconnect(note)
    return {"first": seen[0], "once": seen[-2], "twice": seen[-1], "crs": project.crs().authid()}


def open_the_example_models():
    """Whether each is valid in the designer."""
    from qgis.gui import QgsModelDesignerDialog

    valid = []
    actions = qgis.utils.iface.mainWindow().findChildren(QAction)
    for action in [one for one in actions if one.objectName().startswith("geothermal_model_")]:
        action.trigger()
        windows = QgsApplication.topLevelWidgets()
        (shown,) = (w for w in windows if isinstance(w, QgsModelDesignerDialog) and w.isVisible())
        QgsApplication.processEvents()
        shown.grab().save(str(FOLDER / f"{action.objectName()}.png"))
        valid.append(shown.model().validate()[0])
        shown.close()
    return valid


def exercise():
    import processing

    runs = json.loads((FOLDER / "runs.json").read_text())
    registry = QgsApplication.processingRegistry()
    qgis.utils.loadPlugin("geothermal_explorer")
    qgis.utils.startPlugin("geothermal_explorer")
    report = {
        "algorithms": sorted(a.name() for a in registry.providerById("geothermal").algorithms())
    }
    warnings.filterwarnings("error", category=RuntimeWarning, module="geothermal_explorer.*")
    gc.freeze()
    gc.set_threshold(50_000)
    report["runs"] = {}
    for name, values in runs.items():
        report["runs"][name] = [in_background(name, values)]
        if name == "demo_project":  # it is built once, being a third of the suite
            report["moved_while_open"] = [*map(str, (FOLDER / name).rglob("*-wal"))]
        else:
            report["runs"][name].append(in_background(name, values))
    for name in ("import_soundings", "invert_soundings", "resistivity_maps"):
        target = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
        in_background(name, {**runs[name], "OUTPUT": target}, load=True)
    report["legend"] = legend(QgsProject.instance().layerTreeRoot())
    for name, values in (("grid_points", {}), ("resistivity_maps", {"ELEVATIONS": "-200"})):
        target = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
        in_background(name, {**runs[name], **values, "OUTPUT": target}, load=True)
    shown = QgsProject.instance().layerTreeRoot().checkedLayers()
    report["shown_after_another_map"] = [o.name() for o in shown if o.providerType() == "gdal"][:1]
    QTimer.singleShot(1000, (loop := QEventLoop()).quit)
    loop.exec()
    report["canvas_width_m"] = qgis.utils.iface.mapCanvas().extent().width()
    report["dialogs"] = []
    for name in runs:
        dialog = processing.createAlgorithmDialog(f"geothermal:{name}")
        dialog.show()
        QgsApplication.processEvents()
        dialog.grab().save(str(FOLDER / f"{name}.png"))
        report["dialogs"].append(dialog.windowTitle())
        dialog.close()
    report["models"] = open_the_example_models()
    report["watched"] = watch_a_survey(runs["interpret_survey"])
    report["docks"] = use_the_docks()
    report["pickers"] = {name: pickers_of(name) for name in ("rank_targets", "target_report")}
    qgis.utils.unloadPlugin("geothermal_explorer")
    window = qgis.utils.iface.mainWindow()
    names = (child.objectName().lower() for child in window.findChildren(QObject))
    report["widgets_left"] = [name for name in names if name.startswith("geothermal")]
    report["left_after_unload"] = registry.providerById("geothermal") is not None
    return report


def main():
    faulthandler.enable(sys.__stderr__)
    try:
        report = exercise()
    except Exception:
        report = {"error": traceback.format_exc()}
    (FOLDER / "report.json").write_text(json.dumps(report))
    sys.stdout.flush()
    os._exit(0)


QTimer.singleShot(500, main)
