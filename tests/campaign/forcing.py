"""Where the campaign reaches inside the product: to force the search for large networks, or a hand-over to HiGHS."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from scnd_fast.solvers.large import entry, search, turns
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.milp.driver import Solver
from scnd_fast.solvers.native.flows.team import Router

_IMPATIENCE = {
    "whole network": {"handover._FIRST_AT": 0.0},
    "one set": {
        "flows.team._FIRST_NODES": 1,
        "flows.team._NODES_BEFORE_HIGHS": 1,
        "flows.team.Router.quick": Router.quick.replace(nodes=1),
        "loads.worker._DIVE_NODES": 1,
        "loads.worker._DIVE_NODES_PER_SITE": 0,
        "loads.worker.LoadWorker.grow_tree": lambda *_: False,
        "loads.one_layer.RIVAL_FROM": 0,
        "loads.several_layers.RIVAL_FROM": 0,
    },
}


@contextmanager
def early_handover(draws):
    """Make the search give up at once. Where it does so by itself, the reference seldom gets to a verdict."""
    with ExitStack() as stack:
        for name, value in _IMPATIENCE[draws.pick("whole network", "one set", "one set")].items():
            stack.enter_context(patch(f"scnd_fast.solvers.native.{name}", value))
        yield


@contextmanager
def counting_handovers():
    """Yield a set that gains a note for each kind of task that HiGHS is given."""
    notes, minimise = set(), Solver.minimise

    def noting(solver, *arguments, **options):
        if "cutoff" not in options:
            notes.add("hand-over: whole network")
        else:
            notes.add(f"hand-over: one set's {'flows' if solver.network.flows_vary else 'assignment'}")
        return minimise(solver, *arguments, **options)

    with patch.object(Solver, "minimise", noting):
        yield notes


@contextmanager
def large_search(draws):
    """Send small networks to the search for large ones, with lists and groups small enough to leave lanes out."""

    class Scattered(Problem):
        """Any grouping must give true bounds, so the positions are made up."""

        def __init__(self, network, *others):
            super().__init__(network, *others)
            self.points, self.can_group = np.random.default_rng(0).random((network.num_customers, 3)), True

    changes = [(entry, "applies", lambda network, goals, limits: entry.supports(network, goals))]
    changes += [(turns, "QUICK_LANES", 0), (turns, "FIRST_TURN", 0.02)]
    if draws.chance(0.75):
        changes += [(turns.Turns, "_exact_share", lambda self, record: 0.0)]
    if draws.chance(0.5):
        changes += [(search, "LISTED_SITES", 1)]
    if draws.chance(0.3):
        changes += [(turns, "Problem", Scattered), (search, "CLIENTS_PER_SITE", 0.06)]
        changes += [(search, "GUIDE_CLIENTS_PER_SITE", 1)]
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(patch.object(*change))
        yield
