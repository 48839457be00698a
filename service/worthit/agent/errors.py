"""The ways in which an agent refuses a request. A refusal changes nothing."""


class RefusalError(Exception):
    """A request that cannot be followed, and the field that is the cause."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class NotFoundError(RefusalError):
    """The agent, group or task is unknown, or has expired."""


class ConflictError(RefusalError):
    """The request contradicts what is already stored."""


class TooManyOpenTasksError(RefusalError):
    """Too many accepted tasks wait for a report."""


class BadCursorError(RefusalError):
    """A page was asked for with a cursor that no earlier page gave."""

    def __init__(self) -> None:
        super().__init__("cursor", "pass the next_cursor of the page before, unchanged")


class ForbiddenError(RefusalError):
    """Only an operator may do this."""
