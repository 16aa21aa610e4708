"""Whole customers under one capacity: a quick examination of each set, and the exact search that follows it."""

from scnd_fast.solvers.decomposition.archive import Archive
from scnd_fast.solvers.decomposition.assignment.one_layer import OneLayer
from scnd_fast.solvers.decomposition.assignment.several_layers import SeveralLayers
from scnd_fast.solvers.decomposition.problem import Problem
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_fast.solvers.statement import Statement


def pose(statement: Statement) -> tuple[Archive, type[Subproblem]]:
    problem = Problem(statement)
    return Archive(problem), OneLayer if problem.one_layer else SeveralLayers
