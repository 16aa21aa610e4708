"""The index of demands that one set of sites has to meet: the network's own, or one for each scenario."""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats


class Demands(NamedTuple):
    """Each demand is a *case*. A sum objective adds up the cases' lanes, each times its weight.

    Attributes:
        amounts: cases × customers.
        weights: per case, adding up to 1.
        mean: per customer, the weighted sum of the cases.
        held: one assignment serves all cases.
    """

    amounts: Floats
    weights: Floats
    mean: Floats
    held: bool = False

    @property
    def assignments(self) -> int:
        """How many a design has."""
        return 1 if self.held else len(self.weights)

    @property
    def growth(self) -> Floats:
        """Assignments × customers: the share of the customer's mean lane terms that falls to each."""
        if self.assignments == 1:
            return np.ones((1, len(self.mean)))
        ratios = np.divide(self.amounts, self.mean, out=np.ones(self.amounts.shape), where=self.mean > 0)
        return ratios * self.weights[:, None]
