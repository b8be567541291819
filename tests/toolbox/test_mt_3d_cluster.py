"""Invert MT in 3D on a Dask cluster of this machine, whose workers do not have the plugin."""

import os
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.toolbox.mt3d import cluster
from support.mt3d import BlockSurvey
from support.processing import Log, Raster, run

distributed = pytest.importorskip("distributed")
LOCAL = "127.0.0.1"


@pytest.fixture(scope="module")
def invert(qgis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    values = {"CELL_SIZE": 1000, "ITERATIONS": 4, "TARGET_RMS": 0.1, "FIT_FIGURES": False}
    stations = BlockSurvey(folder).stations()
    return lambda log=None, **more: run(
        "invert_mt_3d", log, INPUT=stations, OUTPUT=folder / "volume.tif", **values, **more
    )


@pytest.fixture
def workers(tmp_path):
    """A scheduler's address, and two workers in processes of their own."""
    with (
        distributed.LocalCluster(
            n_workers=0, host=LOCAL, protocol="tcp", dashboard_address=f"{LOCAL}:0"
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        command = [
            sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address,
            "--host", LOCAL, "--no-nanny", "--no-dashboard", "--dashboard-address", f"{LOCAL}:0",
            "--nthreads", "1", "--local-directory", tmp_path,
        ]  # fmt: skip
        started = [subprocess.Popen(command, cwd=tmp_path) for _ in range(2)]
        try:
            client.wait_for_workers(2, 120)
            yield local.scheduler_address, started, client
        finally:
            for worker in started:
                worker.kill()
                worker.wait()


def test_it_gives_what_threads_give_though_a_worker_is_lost_midway(invert, workers):
    address, started, client = workers

    class Killing(Log):
        def pushInfo(self, text):
            super().pushInfo(text)
            if text.startswith("Iteration 1"):
                os.kill(started[0].pid, signal.SIGKILL)

        pushWarning = pushInfo

    expected = Raster(invert().output).bands
    outcome = invert(Killing(), SCHEDULER=address)
    assert "The scheduler has 2 workers" in outcome.log
    assert outcome.log.index("Iteration 1") < outcome.log.index("is lost; others take its periods")
    np.testing.assert_allclose(Raster(outcome.output).bands, expected, 0.03)
    assert np.nanmax(expected) > 3 * np.nanmin(expected)
    kept = f"len(__import__('sys').modules[{cluster.worker.__name__!r}]._SOLVERS)"
    assert list(client.run(eval, kept).values()) == [0]


def test_an_address_that_does_not_answer_is_named(invert, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind((LOCAL, 0))
        address = f"tcp://{LOCAL}:{deaf.getsockname()[1]}"
        with pytest.raises(QgsProcessingException, match=f"No Dask scheduler answers at {address}"):
            invert(SCHEDULER=address)


def test_without_dask_it_says_what_to_do(invert, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(QgsProcessingException, match="SCHEDULER needs Dask"):
        invert(SCHEDULER="anywhere")
