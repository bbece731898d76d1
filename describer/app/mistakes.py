"""A mistake of the user's: told in one message, with exit status 1 and no traceback."""


class UserError(Exception):
    pass
