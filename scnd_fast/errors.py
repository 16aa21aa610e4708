"""The errors and warnings that the library raises on purpose."""

import sys
import warnings
from collections.abc import Iterable, Mapping


class InputError(ValueError):
    """The input is malformed or ambiguous. The message names the place and the cause."""


class InfeasibleError(Exception):
    """It is proven that no design meets every rule. The message says why, and the fields repeat it for programs.

    Attributes:
        rules: the names of the rules to blame, such as "capacity" or "limits". Empty if no cause is known.
        customers: the ids of the customers that no site can serve.
        scenario: the name of a scenario that has no design even alone.
        attainable: for capped objectives, the least value found without the caps.
    """

    def __init__(
        self,
        *message: object,
        rules: Iterable[str] = (),
        customers: Iterable[str] = (),
        scenario: str | None = None,
        attainable: Mapping[str, float] | None = None,
    ) -> None:
        super().__init__(*message)
        self.rules = tuple(rules)
        self.customers = tuple(customers)
        self.scenario = scenario
        self.attainable = dict(attainable or {})


class Obstacle(str):
    """A sentence on why there is no design, with the ids of the customers that it is about."""

    customers: tuple[str, ...] = ()

    def about(self, customers: Iterable[str]) -> "Obstacle":
        self.customers = tuple(customers)
        return self


class NoDesignError(Exception):
    """A heuristic or a limit ended without a design. One may still exist."""


class SolverError(RuntimeError):
    """A check refutes a design or a claim of the search. That is a fault of the library, not of the input."""


class InputWarning(UserWarning):
    """The input could be read, but probably not as it was meant. The message names the cause and the remedy."""


def warn(doubt: str) -> None:
    """Raise an `InputWarning` at the line that called the library."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("scnd_fast."):
        level, frame = level + 1, frame.f_back
    warnings.warn(doubt, InputWarning, stacklevel=level)
