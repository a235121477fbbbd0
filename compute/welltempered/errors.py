"""The errors that welltempered raises on purpose. Each message is one line that names the cause."""


class RequestError(ValueError):
    """The request is wrong: the message says what is accepted."""


class TooLargeError(RequestError):
    """The request is past a stated limit."""


class ComputationError(ArithmeticError):
    """An internal check failed, so no value is returned."""
