"""The errors that several layers raise, and that the command line or the API turns into words."""


class UserError(Exception):
    """A mistake of the user's. It is told in one message, with exit status 1 and no traceback."""


class UnavailableError(Exception):
    """The service cannot take an input just now, so it was not acknowledged. HTTP answers 503."""
