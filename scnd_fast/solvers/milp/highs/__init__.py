"""Run a model through HiGHS: often, from any thread, and never for long after it is told to stop."""

from scnd_fast.solvers.milp.highs.supervision import solve

__all__ = ["solve"]
