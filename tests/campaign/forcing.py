"""Where the campaign reaches inside the product: to force the search for large networks, or a hand-over to HiGHS."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from scnd_fast.solvers import plan
from scnd_fast.solvers.large import engine
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.milp.driver import Solver

_IMPATIENCE = {
    "whole network": {"plan.RACE": (0.0, *plan.RACE[1:])},
    "one set": {
        "decomposition.loads.solver._DIVE_NODES": 1,
        "decomposition.loads.solver._DIVE_NODES_PER_SITE": 0,
        "decomposition.loads.solver.BranchAndCut.grow_tree": lambda *_: False,
        "plan.HIGHS_FROM": dict.fromkeys(plan.HIGHS_FROM, 0),
    },
}


@contextmanager
def early_handover(draws):
    """Make the search give up at once. Where it does so by itself, the reference seldom gets to a verdict."""
    with ExitStack() as stack:
        for name, value in _IMPATIENCE[draws.pick("whole network", "one set", "one set")].items():
            stack.enter_context(patch(f"scnd_fast.solvers.{name}", value))
        yield


@contextmanager
def one_engine_for_all_sites(draws):
    """Let `explain` search small networks as it does larger ones, under any of the masters."""
    masters = {"FEW_SETS": 0, "SMALL_CLUSTERS": draws.pick(0, 0, 25), "SCAN_WORK": draws.pick(0, plan.SCAN_WORK)}
    with patch.multiple(plan, RACE_LANES=0, **masters if draws.chance(0.8) else {}):
        yield


@contextmanager
def branching_on_sites():
    """Few sets would be scanned, and the bound that prices minimum loads and plants would never be used."""
    with (
        patch.object(plan, "FEW_SETS", 0),
        patch.object(plan, "FEW_WALKED_SETS", 0),
        patch.object(plan, "SCAN_WORK", 0),
    ):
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

        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.points, self.can_group = np.random.default_rng(0).random((self.network.num_customers, 3)), True

    changes = [(plan, name, 0) for name in ("TINY_SITES", "FEW_LANES", "MANY_LANES", "QUICK_LANES")]
    changes += [(plan, "FIRST_TURN", 0.02)]
    if draws.chance(0.75):
        changes += [(plan, "LEAST_SHARE", 0.0), (plan, "MOST_SHARE", 0.0)]
    if draws.chance(0.5):
        changes += [(engine, "LISTED_SITES", 1)]
    if draws.chance(0.3):
        changes += [(engine, "Problem", Scattered), (engine, "CLIENTS_PER_SITE", 0.06)]
        changes += [(engine, "GUIDE_CLIENTS_PER_SITE", 1)]
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(patch.object(*change))
        yield
