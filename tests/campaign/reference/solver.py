"""Columns and rows for HiGHS, which runs here without presolve, and with every column between 0 and 1."""

import highspy
import numpy as np
from scipy import sparse

_STATUS = highspy.HighsModelStatus
_EMPTY = (_STATUS.kInfeasible, _STATUS.kObjectiveBound)
_SLOW = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


class Matrix:
    """Attributes:
    most, whole: per column. No column is negative, and each has a finite bound.
    """

    def __init__(self):
        self.most, self.whole = np.empty(0), np.empty(0, bool)
        self._entries, self._lower, self._upper = [], [], []

    def columns(self, shape, *, whole=False, most=1.0):
        """Add columns, and return their numbers in this shape."""
        first = len(self.most)
        self.most = np.append(self.most, np.broadcast_to(most, shape))
        self.whole = np.append(self.whole, np.broadcast_to(whole, shape))
        return np.arange(first, len(self.most)).reshape(shape)

    def require(self, *terms, lower=-np.inf, upper=np.inf):
        """Add rows. A term is columns and their factors, which broadcast; its first axis counts the rows."""
        for term in terms:
            columns, factors = np.broadcast_arrays(*term)
            used = np.nonzero(factors)
            self._entries.append((len(self._lower) + used[0], columns[used], factors[used]))
        self._lower += [lower] * len(columns)
        self._upper += [upper] * len(columns)

    def solve(self, costs, cutoff, options):
        """Return the best columns below the cutoff, or `None`, and whether the search came to its end."""
        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        shape, units = (len(self._lower), len(self.most)), self.most
        matrix = sparse.csc_array((factors * units[columns], (rows, columns)), shape=shape)
        matrix.eliminate_zeros()
        highs = highspy.Highs()
        quick = {f"mip_heuristic_run_{name}": False for name in _SLOW} | {"mip_pscost_minreliable": 1}
        plain = {"output_flag": False, "presolve": "off", "threads": 1, "mip_rel_gap": 0.0, "objective_bound": cutoff}
        for name, value in (plain | quick | options).items():
            highs.setOptionValue(name, value)
        bounds = np.zeros(len(units)), np.where(units > 0, 1.0, 0.0), np.array(self._lower), np.array(self._upper)
        layout = highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0
        entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        highs.passModel(
            *shape[::-1], matrix.nnz, *layout, costs * units, *bounds, *entries, self.whole.astype(np.int32)
        )
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        finished = status == _STATUS.kOptimal or status in _EMPTY
        if info.primal_solution_status != highspy.kSolutionStatusFeasible or info.objective_function_value > cutoff:
            return None, finished
        values = np.array(highs.getSolution().col_value).clip(0, 1)
        return np.where(self.whole, values.round(), values) * units, finished
