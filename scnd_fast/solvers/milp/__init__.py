"""The general MILP engines, CBC and HiGHS, on one shared formulation."""

from scnd_fast.solvers.milp.driver import ENGINES, solve_milp, solve_relaxation

__all__ = ["ENGINES", "solve_milp", "solve_relaxation"]
