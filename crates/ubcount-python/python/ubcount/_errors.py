"""Exceptions and warnings. A limit gives a result with `stopped` set, but for `LimitError`."""


class Error(Exception):
    """The base of this package's exceptions."""


class UsageError(Error, ValueError):
    """An argument has a wrong value, or does not fit the formula."""


class ReadError(Error, ValueError):
    """A file is no valid formula. `line` and `column` start at 1, and are None if unknown."""

    def __init__(
        self,
        message: str,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.path = path
        self.line = line
        self.column = column


class LimitError(Error, RuntimeError):
    """A limit has ended `compile` or `convert`. `stopped` is "timeout" or "memory"."""

    def __init__(self, message: str, stopped: str | None = None) -> None:
        super().__init__(message)
        self.stopped = stopped


class InternalError(Error, RuntimeError):
    """A bug in ubcount. The interpreter can go on."""


class DisagreementError(InternalError):
    """Two methods have given results that cannot both hold, so there is no count."""


class InputWarning(UserWarning):
    """The input is odd, and the message says how it was read."""
