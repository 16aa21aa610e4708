"""From a network to designs: a proof for the goals, and another search wherever designs may tie."""

from collections import Counter
from collections.abc import Sequence

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Progress, Status
from scnd_fast.solvers.native import handover, ties
from scnd_fast.solvers.native.any_time import Prover, prove_any_time
from scnd_fast.solvers.native.kernels import prepare_for
from scnd_fast.solvers.native.statement import is_largest
from scnd_fast.solvers.native.sums import Sums
from scnd_fast.solvers.native.sweep import Sweep
from scnd_fast.solvers.native.thinning import best_of
from scnd_fast.solvers.native.threads import Crew, Stages
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback


class Run:
    """One call of the engine."""

    def __init__(
        self, network: Instance, goals: Sequence[Mix], eps: float, limits: Limits, known: Sequence[Design] = ()
    ) -> None:
        prepare_for(network, goals)
        self._network, self._goals, self._eps = network, goals, eps
        self._crew, self._statistics = Crew(limits), Counter(boxes=0, hard_assignments=0)
        self._left_out = ties.left_out(network, goals)
        self._designs: list[Design] | None = None  # once the goals are proven
        self._unsettled: list[Design] = []  # the same, before their ties were settled
        self._prover: Prover
        if any(is_largest(network, goal) for goal in goals):
            self._prover = Sweep(network, goals, self._crew, self._statistics)
        else:
            self._prover = Sums(
                network, goals, self._crew, self._statistics, keep_ties=bool(self._left_out) and not eps
            )
            if known and not self._prover.search.problem.hopeless:
                self._prover.search.archive.add_known(known)

    def outcome(self, progress: ProgressCallback | None) -> Outcome:
        crew, rival = self._crew, None
        if self._network.num_customers * self._network.num_sites <= handover.MOST_LANES:
            rival = handover.Handover(self._network, self._goals, self._eps, self._prover, crew)
        if progress is not None:
            crew.report = lambda: progress(Progress(len(self._prover), self._gap(), crew.seconds))
        status: Status = crew.run(self._stages())
        designs, eps = self._prover.designs() if self._designs is None else self._designs, self._gap()
        if self._designs is not None:
            designs = ties.without_repeats(self._unsettled, designs, self._goals)
        if status != "proven" and rival is not None and (rival.outcome.designs or rival.outcome.status == "proven"):
            self._statistics["strategy_highs"] += 1
            if rival.outcome.status == "proven":
                designs, status, eps = rival.outcome[:3]
            else:
                designs, eps = best_of(designs + rival.outcome.designs, self._goals), min(eps, rival.outcome.eps)
        return Outcome(designs, status, eps, crew.seconds, crew.counts | self._statistics)

    def _gap(self) -> float:
        with self._crew.lock:
            return self._eps if self._designs is not None else max(self._prover.gap(), self._eps)

    def _stages(self) -> Stages:
        yield from prove_any_time(self._prover, self._crew, self._eps)
        self._unsettled = self._prover.designs()
        self._designs = list(self._unsettled)
        if chosen := self._may_tie(self._designs):
            only = self._prover.search.strategy.tied_sets if isinstance(self._prover, Sums) else None
            settler = ties.Ties(self._network, self._crew, self._statistics, only)
            yield from settler.settle(self._designs, chosen, self._goals, self._eps)

    def _may_tie(self, designs: list[Design]) -> Sequence[int]:
        """Return the designs for which a second search is due."""
        network, goals, everyone = self._network, self._goals, range(len(designs))
        search = self._prover.search if isinstance(self._prover, Sums) else None
        if self._eps > 0:  # only for an objective that leaves the assignment open, or most of it
            return everyone if len(goals) == 1 and (search is None or not search.problem.net.rate[0]) else ()
        if self._left_out:
            alone = search is not None and ties.stands_alone(
                network, search.problem, goals[0], search.strategy.tied_sets
            )
            return () if alone else everyone
        if all(len(goal) == 1 for goal in goals):
            return ()
        if search is not None and any(search.problem.units):  # exact ties are likely, and threads would differ on them
            return everyone
        return [index for index in everyone if ties.drowned(designs[index], goals, network.standard_objectives)]
