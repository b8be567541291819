"""A surface of triangles: as Wavefront OBJ for Leapfrog, and as PLY for QGIS's mesh layers."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...geophysics.arrays import Floats, Indices

__all__ = ["write_obj", "write_ply"]


def write_obj(path: Path, vertices: Floats, triangles: Indices, title: str) -> None:
    with path.open("w", encoding="ascii", errors="replace") as file:
        file.write(f"# {' '.join(title.split())}\n")
        np.savetxt(file, vertices, "v %.2f %.2f %.2f")
        np.savetxt(file, triangles + 1, "f %d %d %d")


def write_ply(path: Path, vertices: Floats, triangles: Indices, crs: str) -> None:
    """A comment names the coordinate system."""
    with path.open("w", encoding="ascii", errors="replace", newline="") as file:
        file.write(f"ply\nformat ascii 1.0\ncomment crs {crs}\nelement vertex {len(vertices)}\n")
        file.writelines(f"property double {axis}\n" for axis in "xyz")
        file.write(
            f"element face {len(triangles)}\nproperty list uchar int vertex_indices\nend_header\n"
        )
        np.savetxt(file, vertices, "%.2f")
        np.savetxt(file, triangles, "3 %d %d %d")
