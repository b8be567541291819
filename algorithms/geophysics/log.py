"""Where a computation says what it found, doubted and left out, without knowing who listens."""

from __future__ import annotations

from typing import Protocol

__all__ = ["Log"]


class Log(Protocol):
    def info(self, message: str) -> None: ...

    def warn(self, message: str) -> None: ...

    def leave_out(self, message: str) -> None: ...
