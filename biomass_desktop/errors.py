"""Errors that are the user's to read. Anything else that is raised is a fault of ours."""


class Refused(Exception):
    """The program will not do this, and nothing was changed. The message names the cause."""


class FieldError(Refused):
    """A refusal that belongs to one field of a form, or one column of a file."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Damaged(Refused):
    """A project file cannot be read as it was written. It can be repaired, or restored from a backup."""
