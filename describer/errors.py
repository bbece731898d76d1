"""The errors that several layers raise, and that the command line or the API turns into words."""


class UserError(Exception):
    """A mistake of the user's. It is told in one message, with exit status 1 and no traceback."""


class UnavailableError(Exception):
    """The service cannot take an input just now, and has not taken it. HTTP answers 503."""


class InDoubtError(UnavailableError):
    """It is not known whether an input was stored. HTTP answers 504."""


class KeyReusedError(Exception):
    """An idempotency key came with another request than it first did. HTTP answers 422."""
