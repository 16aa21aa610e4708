"""The methods of F. Reichel, "Multi-Objective Enterprise Green Supply Chain Network Design" (2026), as printed.

Only the weighted solves prove anything. docs/paper.md says where the paper is wrong, and where we differ from it.
"""

from scnd_fast.paper.baselines import greedy_nearest, open_all
from scnd_fast.paper.fptas import cost_fptas, emission_fptas, pareto_fptas
from scnd_fast.paper.ilp import integrality_gap, lp_relaxation, weight_sweep

__all__ = [
    "cost_fptas",
    "emission_fptas",
    "greedy_nearest",
    "integrality_gap",
    "lp_relaxation",
    "open_all",
    "pareto_fptas",
    "weight_sweep",
]
