"""The exception for faults that the user can mend."""

__all__ = ["InputError"]


class InputError(ValueError):
    """The input cannot give a result. The message is written for the user."""
