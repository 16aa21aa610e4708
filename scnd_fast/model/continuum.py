"""Whether a front is a continuum, which no list of designs can give exactly."""

from collections.abc import Sequence

import numpy as np

from scnd_fast.model.formulation import Formulation
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum
from scnd_fast.model.rows import add_rows
from scnd_kernels.tolerance import FIT

CONTINUUM_EPS = 0.001
"""What a continuum is proven to when the exact front is asked for."""


def is_continuum(network: Instance, objectives: Sequence[str]) -> bool:
    """Whether flows can vary, and two of the objectives can pull them apart.

    They cannot if they price all flows in proportion: the flows that are best for one are then best for the other.
    """
    if len(objectives) < 2 or not network.flows_vary:
        return False
    model = Formulation(network)
    add_rows(model)
    varying = [name for name in objectives if network.objective(name).varies(model)]
    if not all(isinstance(network.objective(name), Sum) for name in varying):
        return len(varying) > 1
    slopes = [model.dense(model.expression(name))[~model.integer & (model.upper > 0)] for name in varying]
    directions = [slope / slope.max() for slope in slopes]
    return not all(np.allclose(one, directions[0], rtol=FIT, atol=0) for one in directions)
