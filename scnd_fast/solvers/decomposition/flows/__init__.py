"""Networks whose flows vary: customers may be split, or sites draw their load from plants."""

from scnd_fast.solvers.decomposition.archive import Archive
from scnd_fast.solvers.decomposition.flows.archive import FlowArchive
from scnd_fast.solvers.decomposition.flows.problem import FlowProblem
from scnd_fast.solvers.decomposition.flows.solver import Relaxed, Transport
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_fast.solvers.statement import Statement


def pose(statement: Statement) -> tuple[Archive, type[Subproblem]]:
    problem = FlowProblem(statement)
    return FlowArchive(problem), Relaxed if problem.is_relaxed else Transport
