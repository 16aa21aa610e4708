"""Visit every set of sites, under the nearest-site bound."""

from functools import partial

from scnd_fast.solvers.decomposition.masters.local_search import seed
from scnd_fast.solvers.decomposition.masters.master import Master
from scnd_fast.solvers.scheduler import Job, Stages
from scnd_kernels.sites import scan


class ShortScan(Master):
    name, route, branches = "scan", "a scan", False

    def list_sets(self, eps: float) -> Stages:
        yield from seed(self.pending, eps, self.hints.seeds)
        walk = scan.new_scan(self.pending.problem.net)
        idle = [walk]

        def advance(thread: int) -> None:
            """One thread walks at a time. The next goes on while this one examines what it has listed."""
            solver = self.pending.solver(thread)
            ended = scan.scan_sets(solver.net, walk, solver.shadows(eps), solver.sets, solver.meter)
            solver.checkpoint()
            idle.extend([] if ended else [walk])
            self.pending.screen(solver, solver.sets, eps)

        def source(thread: int) -> Job | None:
            return partial(advance, thread) if idle and idle.pop() else None

        yield source


class Scan(ShortScan):
    """After local search. With several layers the bound would see only the first."""

    branches = True

    def list_sets(self, eps: float) -> Stages:
        yield from self.find_designs(eps)
        yield from super().list_sets(eps)
