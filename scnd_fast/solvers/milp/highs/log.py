"""The warnings by which HiGHS says that it has closed a node without proof. It still calls its solution optimal."""

import math
import re

DROPPED = "Declaring node infeasible"
REJECTED = "with objective %g has untransformed violations"
"""The wording in HiGHS's source. The tests look for both in the installed library."""

_REJECTED = re.compile(REJECTED.replace("%g", r"([-+.\w]+)"))
_PRINTED = 1e-5  # the relative error of a number in the log


def least_lost(line: str, bound: float) -> float:
    """Return a lower bound on what the search has lost by this line of its log; `inf` if it has lost nothing.

    A node whose solution is rejected is worth at least that solution. Of a dropped one, only the `bound` is known.
    """
    if rejected := _REJECTED.search(line):
        value = float(rejected[1])
        return max(value - abs(value) * _PRINTED, bound) if math.isfinite(value) else bound
    return bound if DROPPED in line else math.inf
