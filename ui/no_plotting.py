"""What a dock shows where pyqtgraph is absent: the command that installs it on this system."""

from __future__ import annotations

import importlib
import sys
from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDockWidget,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

# Without --no-deps, pip may put a numpy of its own in front of QGIS's.
_PIP = "-m pip install --user --no-deps pyqtgraph colorama"
_LINUX = {
    "debian": "sudo apt install python3-pyqtgraph",
    "ubuntu": "sudo apt install python3-pyqtgraph",
    "fedora": "sudo dnf install python3-pyqtgraph",
    "arch": "sudo pacman -S python-pyqtgraph",
}


def plotting_fault() -> str:
    """Why pyqtgraph cannot be used; empty if it can. It takes its Qt from what is loaded."""
    importlib.invalidate_caches()
    try:
        importlib.import_module("pyqtgraph")
    except ModuleNotFoundError as error:
        return f"{error.name or 'it'} is not installed"
    except Exception as error:  # a version for another numpy or Qt fails in its own ways
        return f"the installed one does not load ({error})"
    return ""


def install_command(platform: str = sys.platform, prefix: str = sys.prefix) -> tuple[str, str]:
    """Where to type it, and the command."""
    if Path(prefix, "conda-meta").is_dir():
        return "a terminal", f'conda install -p "{prefix}" -c conda-forge pyqtgraph'
    if platform == "win32":
        return "the OSGeo4W Shell, which is beside QGIS in the Start menu", f"python {_PIP}"
    if platform == "darwin":
        beside = (Path(prefix, "bin", "python3"), Path(sys.executable).with_name("python"))
        python = next((path for path in beside if path.exists()), beside[0])
        return "Terminal", f'"{python}" {_PIP}'
    release = Path("/etc/os-release")
    lines = release.read_text(errors="replace").splitlines() if release.exists() else []
    names = " ".join(
        line.partition("=")[2].strip('"') for line in lines if line.startswith(("ID=", "ID_LIKE="))
    )
    return "a terminal", next((_LINUX[n] for n in names.split() if n in _LINUX), f"python3 {_PIP}")


class MissingDock(QDockWidget):
    def __init__(self, title: str, fault: str, parent: QWidget) -> None:
        super().__init__(title, parent)
        where, command = install_command()
        text = QLabel(
            f"This dock draws with the Python package pyqtgraph, and {fault}. Every algorithm in "
            f"the Processing toolbox works without it.\n\nRun this in {where}, and restart QGIS:"
        )
        text.setTextFormat(Qt.TextFormat.PlainText)
        text.setWordWrap(True)
        shown, copy = QLineEdit(command), QPushButton("Copy")
        shown.setReadOnly(True)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(command))
        self.setWidget(QWidget())
        column, row = QVBoxLayout(self.widget()), QHBoxLayout()
        row.addWidget(shown)
        row.addWidget(copy)
        column.addWidget(text)
        column.addLayout(row)
        column.addStretch()

    def shut_down(self) -> None:
        """It holds nothing."""
