"""Pose a `Problem` in which each site has one capacity, and each customer one site."""

from collections.abc import Sequence

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.draft import Draft
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.statement import Cap, state


def pose(network: Instance, goals: Sequence[Mix], caps: Sequence[Cap]) -> Problem:
    statement = state(network, goals, caps)
    return Problem(Draft(statement).make_net(), statement.objectives, statement.limits)
