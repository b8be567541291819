"""Settings of the whole process that would slow a run down."""

from __future__ import annotations

import ctypes
import gc
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import product
from typing import Callable

import numpy as np
from numpy.linalg import _umath_linalg  # type: ignore[attr-defined]
from scipy.linalg import _fblas

__all__ = ["collecting_rarely", "keep_freed_memory", "on_one_blas_thread"]

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Setting:
    """Runs may overlap, on several threads. The last one to end puts it back."""

    def __init__(self, get: Callable[[], int], put: Callable[[int], object]) -> None:
        self.get, self._put, self._lock = get, put, threading.Lock()
        self._before: list[int] = []

    @contextmanager
    def held_at(self, value: int) -> Iterator[None]:
        with self._lock:
            self._before.append(self.get())
            self._put(value)
        try:
            yield
        finally:
            with self._lock:
                self._put(self._before.pop())


_THRESHOLD = _Setting(lambda: gc.get_threshold()[0], gc.set_threshold)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """A figure is ten thousand objects, and Python would look for cycles after every 700."""
    with _THRESHOLD.held_at(_THRESHOLD.get() and _OBJECTS_BETWEEN_COLLECTIONS):
        yield


@cache
def keep_freed_memory() -> None:
    """glibc gives each large array back to the kernel, and faults the next one in page by page.

    Once a block of 30 MB has been freed, it keeps smaller ones. Elsewhere this does nothing.
    """
    np.empty(30 << 20, dtype="uint8")


@contextmanager
def on_one_blas_thread() -> Iterator[None]:
    """For many small matrices, between which OpenBLAS's other threads would only spin."""
    with ExitStack() as held:
        for threads in _openblas_threads():
            held.enter_context(threads.held_at(1))
        yield


@cache
def _openblas_threads() -> list[_Setting]:
    """Of numpy and of scipy. Another BLAS has none, and Windows does not show them."""
    found = []
    for module, start, end in product((_umath_linalg, _fblas), ("", "scipy_"), ("", "64_")):
        library = ctypes.CDLL(module.__file__)
        get, put = (
            getattr(library, f"{start}openblas_{verb}_num_threads{end}", None)
            for verb in ("get", "set")
        )
        if get and put:
            found.append(_Setting(get, put))
    return found
