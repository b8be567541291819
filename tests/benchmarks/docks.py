"""How quickly the docks answer the mouse, from the event to the finished paint."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def responsiveness():
    environment = {**os.environ, "QT_QPA_PLATFORM": "xcb"}
    subprocess.run(
        ["xvfb-run", "-a", "-s", "-screen 0 1600x1100x24", sys.executable, __file__],
        env=environment,
        check=True,
    )


def _measure(folder):
    from qgis.core import QgsProject
    from qgis.PyQt.QtCore import QEvent
    from qgis.PyQt.QtTest import QTest
    from qgis.PyQt.QtWidgets import QApplication

    from geothermal_explorer.ui.workbench import Workbench
    from support.processing import rows, run
    from support.window import LEFT, RIGHT, User, Window

    run("demo_project", SITES=150, IN_3D=False, OUTPUT=folder)
    window, project = Window(), QgsProject.instance()
    workbench, user = Workbench(window), User(window)
    project.read(f"{folder}/demo.qgz")
    (models,), (readings,) = map(project.mapLayersByName, ("Models", "Magnetic readings"))

    def timed(act):
        user.wait_for(lambda: not user.canvas.isDrawing())
        QTest.qWait(12)
        start = time.perf_counter()
        act()
        for _ in range(3):  # the dock's timer, the scene's update, and the paint
            QApplication.processEvents()
        return 1000 * (time.perf_counter() - start)

    def report(title, times):
        print(
            f"{title}: median {np.median(times):.0f} ms, 95th percentile "
            f"{np.percentile(times, 95):.0f} ms, of {len(times)}"
        )

    def drag(title, start, by, shown):
        widget, pixel = start
        user.move(start)
        user.send(QEvent.Type.MouseButtonPress, start, LEFT, LEFT)
        times, states = [], []
        for step in np.linspace(0.2, 1, 40)[:, None] * by:
            times.append(
                timed(
                    lambda step=step: user.send(
                        QEvent.Type.MouseMove, (widget, pixel + step), held=LEFT
                    )
                )
            )
            states.append(shown())
        user.send(QEvent.Type.MouseButtonRelease, (widget, pixel + by), LEFT)
        assert len(set(map(id, states))) == len(states), "a move was not redrawn"
        report(f"{title}, a frame", times)

    dock = user.open("sounding")
    user.look_at(models)
    times, sites = [], rows(models)
    for site in sorted(sites, key=lambda site: len(site["methods"])):
        place = user.on_map(site["x"], site["y"])
        user.send(QEvent.Type.MouseButtonPress, place, LEFT, LEFT)
        times.append(
            timed(lambda place=place: user.send(QEvent.Type.MouseButtonRelease, place, LEFT))
        )
    report(f"Sounding dock, a click on one of {len(sites)} sites", times)
    earth = dock.history.now.earth
    start = user.on_plot(
        dock, dock.model.panel, earth.resistivity_ohmm[15], earth.top_m[15:17].mean()
    )
    drag(
        f"Sounding dock, a layer of {earth.top_m.size} at a joint site",
        start,
        np.array([60, 0]),
        lambda: dock.history.now,
    )
    dock.close()
    dock = user.open("section")
    user.look_at(models)
    x, y = models.extent().center()
    for end in ((x - 5000, y + 2500), (x + 5000, y - 2500)):
        user.click(user.on_map(*end))
    user.click(user.on_map(*end), RIGHT)
    drag("Section dock, a vertex", user.on_map(*end), np.array([-20, -110]), lambda: dock.content)
    report(
        "Section dock, a step of the slice, before the map redraws",
        [timed(lambda v=v: dock.slider.setValue(v)) for v in range(0, -1000, -50)],
    )
    dock.close()
    dock = user.open("profile")
    user.look_at(readings)
    user.click(user.on_map(*readings.getFeature(340).geometry().asPoint()))
    corner = np.take(dock.history.now.bodies[0].outline.bounds, [0, 3])
    drag(
        "Profile dock, a corner",
        user.on_plot(dock, dock.bodies.panel, *corner),
        np.array([-80, 10]),
        lambda: dock.history.now,
    )
    workbench.remove()


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))
    import conftest  # noqa: F401  it loads the plugin

    from support.processing import started_qgis

    with started_qgis(), tempfile.TemporaryDirectory() as scratch:
        _measure(scratch)
    sys.stdout.flush()
    os._exit(0)
