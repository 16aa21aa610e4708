"""What to minimise: one objective, a weighted sum of several, or the objectives of a front."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, objectives_of

Mix = Mapping[str, float]
"""A goal as solvers take it: a positive factor for each objective that counts."""
Weights = Sequence[float] | Mapping[str, float]
"""Three numbers for the standard objectives, or numbers by name."""

MOST_OBJECTIVES = 5
"""The most that one front may trade off."""


class Goal(NamedTuple):
    """Minimise the sum of weight × objective / scale. A goal in the standard objectives lists all three."""

    weights: tuple[float, ...]
    scale: tuple[float, ...]
    names: tuple[str, ...] = STANDARD

    @property
    def factors(self) -> Floats:
        return np.divide(self.weights, self.scale)

    @property
    def mix(self) -> Mix:
        return {name: weight / scale for weight, scale, name in zip(*self, strict=True) if weight}

    @property
    def phrase(self) -> str:
        """The weights, as in "0.6, 0.2, 0.2" or "cost 0.6, risk 0.4"."""
        labels = [""] * len(self.names) if self.names == STANDARD else [f"{name} " for name in self.names]
        return ", ".join(f"{label}{weight:g}" for label, weight in zip(labels, self.weights, strict=True))

    def arguments(self) -> dict[str, Any]:
        """Return `weights` and `scale` as plain values that `make_goal` takes back."""
        numbers = {"weights": list(map(float, self.weights)), "scale": list(map(float, self.scale))}
        if self.names == STANDARD:
            return numbers
        return {key: dict(zip(self.names, values, strict=True)) for key, values in numbers.items()}

    def value(self, design: Design) -> float:
        return mixed(self.mix, design)


_SINGLES = {name: Goal(tuple(float(name == other) for other in STANDARD), (1.0,) * 3) for name in STANDARD}


def mixed(mix: Mix, design: Design) -> float:
    return sum([factor * design.value(name) for name, factor in mix.items()], 0.0)


def make_goal(network: Instance, objective: str | Weights, scale: Weights | None = None) -> Goal:
    """Check an objective's name, or weights and their scale."""
    if isinstance(objective, str):
        name = network.objective(objective, "objective").name
        if scale is not None:
            raise InputError("scale goes with three weights, or with weights by name, not with a named objective")
        return _SINGLES.get(name) or Goal((1.0,), (1.0,), (name,))
    weights = _by_name(network, "weight", objective, STANDARD)
    if not any(weights.values()):
        raise InputError("the weights are all 0; at least one must be positive")
    names = STANDARD if weights.keys() <= set(STANDARD) else tuple(weights)
    for name in names:
        if weights.get(name) or name not in STANDARD:
            network.objective(name)
    divisors = {} if scale is None else _by_name(network, "scale", scale, tuple(weights))
    if stray := divisors.keys() - set(names):
        raise InputError(f"scale names {min(stray)}, which has no weight")
    if not all(divisors.values()):
        raise InputError("scale holds a 0; each of its values must be positive")
    lacking = [name for name in names if name not in divisors]
    divisors |= zip(lacking, default_scale(network, lacking).tolist(), strict=True)
    return Goal(tuple(weights.get(name, 0.0) for name in names), tuple(divisors[name] for name in names), names)


def front_objectives(network: Instance, objectives: Any, role: str = "objectives") -> tuple[str, ...]:
    """Check the objectives of a front: a list of names, or text with commas between."""
    given = objectives.split(",") if isinstance(objectives, str) else objectives
    if not hasattr(given, "__len__"):
        raise InputError(f"{role} must be a list of names, not {objectives!r}")
    names = tuple([network.objective(name, f"an objective in {role}").name for name in given])
    if not 0 < len(set(names)) == len(names) <= MOST_OBJECTIVES:
        raise InputError(f"{role} must name one to five different objectives, not {', '.join(names) or 'none'}")
    return names


def default_scale(network: Instance, names: Sequence[str] = STANDARD) -> Floats:
    """Return each objective with all sites open and every customer at its best allowed site; 1 where that is 0."""
    return np.array([objectives_of(network)[name].typical(network) or 1.0 for name in names])


def _by_name(network: Instance, role: str, given: Any, names: Sequence[str]) -> dict[str, float]:
    if isinstance(given, Mapping):
        known = objectives_of(network)
        return {
            checks.choice(f"an objective with a {role}", name, known): checks.amount(f"the {role} of {name}", value)
            for name, value in given.items()
        }
    values = np.atleast_1d(checks.floats("weights", given)) if role == "weight" else given
    return dict(zip(names, checks.amounts(role, values, [("objective", names)]).tolist(), strict=True))
