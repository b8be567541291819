"""What this machine has for a 3D run: its memory, and a place for unfinished work."""

from __future__ import annotations

import ctypes
import math
import os
import sys
from contextlib import suppress
from pathlib import Path

from qgis.PyQt.QtCore import QStandardPaths

# The rest is for QGIS and the system.
_USABLE_SHARE = 0.75
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def usable_bytes() -> float:
    """Of the machine's memory, or of any lower limit that this process is held to."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return _USABLE_SHARE * 1024 * kilobytes.value or math.inf
    import resource

    limits = [
        os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"),
        resource.getrlimit(resource.RLIMIT_AS)[0],
    ]
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text("ascii")))
    return _USABLE_SHARE * min(limit for limit in limits if limit > 0)


def gigabytes(count: float) -> str:
    return f"{max(count / 1e9, 0.1):,.1f} GB"


def unfinished_folder() -> Path:
    """In the user's cache, so that a cancelled run leaves nothing among the results."""
    cache = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericCacheLocation)
    return Path(cache, "geothermal_explorer", "unfinished")
