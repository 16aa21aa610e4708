"""Any structure but whole customers under one capacity: several load rows, several demands, split flows and plants.

The sets of sites are listed under one capacity that the rows imply. Only their assignment knows all the rows.
"""

from scnd_fast.solvers.decomposition.archive import Archive
from scnd_fast.solvers.decomposition.loads.coupled import CoupledCases
from scnd_fast.solvers.decomposition.loads.flows import FlowArchive
from scnd_fast.solvers.decomposition.loads.one_layer import OneLayerLoads
from scnd_fast.solvers.decomposition.loads.problem import LoadProblem
from scnd_fast.solvers.decomposition.loads.several_layers import SeveralLayersLoads
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_fast.solvers.statement import Statement


def pose(statement: Statement) -> tuple[Archive, type[Subproblem]]:
    problem = LoadProblem(statement)
    several = SeveralLayersLoads if problem.cases == 1 or problem.is_relaxed else CoupledCases
    return (Archive if problem.is_discrete else FlowArchive)(problem), OneLayerLoads if problem.one_layer else several
