"""The native engine's one entry point."""

from collections.abc import Callable
from contextlib import suppress

from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Progress
from scnd_fast.solvers.machine import clock
from scnd_fast.solvers.native.conventions import Limits, Outcome, Strategy
from scnd_fast.solvers.native.tiny import tiny_designs


def minimise(
    network: Instance,
    rows: Floats,
    eps: float,
    limits: Limits,
    progress: Callable[[Progress], object] | None = None,
    strategy: Strategy | None = None,
) -> Outcome:
    """Cover all designs within 1 + eps in each of `rows`, which mix cost, emissions and dissatisfaction."""
    started = clock()
    designs = None if strategy else tiny_designs(network, rows)
    if designs is None:
        from scnd_fast.solvers.native.stages import search_in_stages  # importing its kernels takes a while

        outcome = search_in_stages(network, rows, eps, limits, progress, strategy)
    else:
        outcome = Outcome(designs, "proven", 0.0, max(clock() - started, 0.0), {})
    if progress is not None:
        with suppress(KeyboardInterrupt):  # there is nothing left to stop
            progress(Progress(len(outcome.designs), outcome.eps, outcome.seconds))
    return outcome
