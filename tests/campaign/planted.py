"""Faults that the slices of `make test` must catch. Each replaces one piece of text in one source file."""

from typing import NamedTuple


class Fault(NamedTuple):
    file: str
    right: str
    wrong: str
    likeliest: str = "small"  # the slice that is tried first


_KERNELS, _SOLVERS = "kernels/scnd_kernels/", "scnd_fast/solvers/"
_DECOMPOSITION = _SOLVERS + "decomposition/"

FAULTS = {
    # An assignment over a cap is accepted and lowers the limit. The archive rejects it only later.
    "over-cap-prunes": Fault(
        _KERNELS + "assignment/criterion.py", "criterion.admissible = admissible", "criterion.admissible = np.inf"
    ),
    "high-site-bound": Fault(_KERNELS + "sites/relaxation.py", " - 1 - ROUNDING", " - 0.99"),
    "high-floor": Fault(_DECOMPOSITION + "problem.py", "least * (1 - ROUNDING)", "least * 1.001"),
    "dropped-set": Fault(
        _DECOMPOSITION + "pending.py",
        "sets.undecided[: sets.undecided_count]",
        "sets.undecided[1 : sets.undecided_count]",
    ),
    "unsettled-tie": Fault(_SOLVERS + "ties.py", "return everyone if others else ()", "return ()"),
    "early-stop-as-proof": Fault(_SOLVERS + "search.py", "engine.gap() if ties is None else ties.eps", "self._eps"),
    "no-shadow-at-any-eps": Fault(
        _DECOMPOSITION + "engine.py", "eps = min(eps, ANY_EPS)", "eps = math.inf if eps >= ANY_EPS else eps"
    ),
    "loose-limits": Fault(_KERNELS + "tolerance.py", "LIMIT_SLACK = EQUAL", "LIMIT_SLACK = 1000 * EQUAL"),
    "coarse-pruning": Fault(_DECOMPOSITION + "problem.py", "* (1 + PRUNE))", "* (1 + 1e-7))"),
    "wide-milp-gap": Fault(
        "scnd_fast/solvers/milp/proof.py", "else outcome.bound / scale", "else outcome.bound / scale * 1.01"
    ),
    "high-least-load-bound": Fault(
        _KERNELS + "sites/relaxation.py", "(net.least_shares[site] - 3", "(net.least_shares[site] + 0.5 - 3", "mixed"
    ),
    "dear-plants": Fault(
        _DECOMPOSITION + "loads/problem.py", "transpose(0, 2, 1) * unit", "transpose(0, 2, 1) * 5 * unit", "mixed"
    ),
    "narrow-flow-box": Fault(_KERNELS + "loads/table.py", "LAST_DIGITS if table", "-0.003 if table", "mixed"),
    "ban-of-a-full-site": Fault(_DECOMPOSITION + "layers.py", "<= row.bound * (1 + FIT))", "<= row.bound * 0.9)"),
    "closed-short-site": Fault(_DECOMPOSITION + "loads/rows.py", "row.bound * (1 - 2 * EQUAL)", "row.bound * 2"),
    "high-load-bound": Fault(_KERNELS + "loads/basis.py", "value - size * ROUNDING if", "value * 1.003 if", "mixed"),
    "high-large-bound": Fault(_KERNELS + "large/certificate.py", "bound - ALLOWANCE * size", "bound * 1.003", "large"),
    # A site that earns too little makes the bound too high.
    "high-knapsack-bound": Fault(
        _KERNELS + "assignment/bounds/knapsack.py", "return max(best, ceiling),", "return 0.99 * max(best, ceiling),"
    ),
    "high-beam-bound": Fault(
        _KERNELS + "assignment/exact/beam_bounds.py", "lossless - size * ROUNDING", "lossless * 1.003"
    ),
}
