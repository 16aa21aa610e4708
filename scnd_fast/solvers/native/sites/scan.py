"""Visit every set of sites, under the nearest-site bound."""

from functools import partial

from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.sites.local_search import seed
from scnd_fast.solvers.native.sites.strategy import Hints, Strategy
from scnd_fast.solvers.native.threads import Job, Stages
from scnd_kernels.assignment.exact.enumeration import MOST_CUSTOMERS
from scnd_kernels.sites import scan

_FEW_SETS = 300  # up to here, local search and the Lagrangian bound cost more than they save
_FEW_DENSE_SETS = 20_000  # where one walk searches all the boxes of a set, which are far more than the sets
_WORK, _LEAST_ROW = 300_000_000, 64  # sets × customers, where a short row costs as much as one of this length


class ShortScan(Strategy):
    name = "scan"

    @staticmethod
    def suits(problem: Problem, hints: Hints) -> bool:
        walked = problem.dense and len(problem.net.demand) <= MOST_CUSTOMERS
        return problem.set_count <= (_FEW_DENSE_SETS if walked else _FEW_SETS)

    def list_sets(self, eps: float) -> Stages:
        yield from seed(self.team, eps)
        walk = scan.new_scan(self.team.problem.net)
        idle = [walk]

        def advance(thread: int) -> None:
            """One thread walks at a time. The next goes on while this one examines what it has listed."""
            worker = self.team[thread]
            ended = scan.scan_sets(worker.net, walk, worker.shadows(eps), worker.sets, worker.meter)
            worker.checkpoint()
            idle.extend([] if ended else [walk])
            self.team.screen(worker, worker.sets, eps)

        def source(thread: int) -> Job | None:
            return partial(advance, thread) if idle and idle.pop() else None

        yield source


class Scan(ShortScan):
    """After local search. With several layers the bound sees only the first, and a warm archive suits boxes."""

    @staticmethod
    def suits(problem: Problem, hints: Hints) -> bool:
        work = problem.set_count * max(len(problem.net.demand), _LEAST_ROW)
        return problem.one_layer and hints.starts is None and work <= _WORK

    def list_sets(self, eps: float) -> Stages:
        yield from self.find_designs(eps)
        yield from super().list_sets(eps)
