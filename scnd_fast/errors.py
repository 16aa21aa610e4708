"""The errors that the library raises on purpose."""


class InputError(ValueError):
    """The input is malformed or ambiguous. The message names the place and the cause."""


class InfeasibleError(Exception):
    """It is proven that no design meets every rule. The message says why."""


class NoDesignError(Exception):
    """A heuristic or a limit ended without a design. One may still exist."""


class InputWarning(UserWarning):
    """The input could be read, but probably not as it was meant. The message names the cause and the remedy."""
