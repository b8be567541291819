"""Unsaved work on one thing: its states, to go back through."""

from __future__ import annotations

from typing import Generic, TypeVar

State = TypeVar("State")


class History(Generic[State]):
    """States never change. A drag shows many, and is one step."""

    def __init__(self, saved: State) -> None:
        self.saved = self.now = saved
        self._steps = [saved]

    @property
    def is_changed(self) -> bool:
        return self.now is not self.saved

    @property
    def settled(self) -> State:
        """The state before the drag that is going on."""
        return self._steps[-1]

    def show(self, state: State, is_final: bool = True) -> None:
        self.now = state
        if is_final and state is not self.settled:
            self._steps.append(state)

    def undo(self) -> None:
        self._steps = self._steps[:-1] or self._steps
        self.now = self.settled
