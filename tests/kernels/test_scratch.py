import gc

import numpy as np

import scnd_fast as sf
from scnd_kernels.scratch import scratch

SIZE = 1 << 18


def test_arrays_in_use_never_overlap_and_a_dropped_one_is_used_again():
    held = [scratch(SIZE, np.float64) for _ in range(6)]
    assert not any(np.shares_memory(one, other) for at, one in enumerate(held) for other in held[:at])
    address = held.pop().ctypes.data
    again = scratch(SIZE, np.float32)
    assert (again.ctypes.data, again.shape, again.dtype) == (address, (SIZE,), np.float32)


def test_a_search_leaves_nothing_for_the_collector():
    network = sf.generate(customers=40, sites=12, max_open=5, seed=1)
    sf.pareto_front(network, threads=1)
    gc.collect()
    gc.disable()
    try:
        sf.pareto_front(network, threads=1)
        assert gc.collect() == 0
    finally:
        gc.enable()
