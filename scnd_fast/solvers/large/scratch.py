"""The arrays that kernels work in."""

from typing import Any

import numpy as np

from scnd_kernels.large.knapsack import Knapsack


def zeros(size: int, dtype: type, *names: str) -> dict[str, Any]:
    """Return an array for each of these fields of a Struct. Pages that no kernel writes take no memory."""
    return {name: np.zeros(size, dtype) for name in names}


def new_knapsack(size: int) -> Knapsack:
    return Knapsack(
        count=0,
        price=0.0,
        **zeros(size, float, "profit", "weight", "share", "keys"),
        **zeros(size, np.int32, "client", "order"),
        **zeros(size, bool, "taken", "best"),
    )
