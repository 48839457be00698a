"""Why the store could not do what was asked."""


class UnavailableError(Exception):
    """Redis did not confirm in time, or there is too much to do. Trying again is safe."""


class UnreadableError(Exception):
    """Stored data is damaged, or was written by a newer release."""


class RevokedError(Exception):
    """A token was issued before its agent was deleted."""
