class HawkesError(RuntimeError):
    """The program failed, or was not found."""


class InputError(HawkesError, ValueError):
    """The data or an option is at fault."""


class HawkesWarning(UserWarning):
    """A reason to read a result with care."""
