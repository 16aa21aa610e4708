"""The families of rules that the engine takes together. Each poses its own kind of `Problem`."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native import phantom
from scnd_fast.solvers.native.statement import Cap

if TYPE_CHECKING:
    from scnd_fast.solvers.native.problem import Problem

COMMON = frozenset({"status", "site_count", "assignment", "max_distance", "capacity", "limits", "exclusive_group"})


class Family(NamedTuple):
    rules: frozenset[str]
    module: str
    """Has `pose(network, goals, caps)`. It is imported only when needed, since its kernels take a while."""


FAMILIES = (
    Family(COMMON | phantom.RULES, "posing"),
    Family(COMMON | phantom.RULES | {"split", "plants"}, "flows.posing"),
    Family(COMMON | phantom.RULES | {"min_load", "resources", "reliability", "scenarios"}, "loads.posing"),
)


def family_of(network: Instance) -> Family | None:
    """Return the first that has all of the network's rules."""
    names = {rule.name for rule in network.rules}
    return next((family for family in FAMILIES if names <= family.rules), None)


def formulate(network: Instance, goals: Sequence[Mix], caps: Sequence[Cap] = ()) -> "Problem":
    """The goals are sums, and the caps come on top of the network's own."""
    family = family_of(network)
    assert family is not None
    problem: Problem = import_module(f"{__package__}.{family.module}").pose(network, goals, caps)
    return problem
