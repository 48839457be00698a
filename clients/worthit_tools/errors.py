"""The error that the command line shows as one message, without a traceback."""


class UserError(Exception):
    """A mistake that the user can mend. The message says what is wrong and what to do."""
