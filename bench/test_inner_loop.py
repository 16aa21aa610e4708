"""The search's inner loop against the machine's limit: a bare vector minimum-and-add over the same matrix."""

import numba
import numpy as np
import pytest

from bench.harness import instances
from bench.harness.timing import measure, spread, timed
from scnd_kernels.simd import WIDTH, aligned, load, padded, smaller, splat, total
from scnd_kernels.sites.relaxation import site_values

LANES_PER_ROUND = 2e8
ROUNDS = 15
PRICE = 0.5


@numba.njit(error_model="numpy")
def search_passes(lanes, demand, multipliers, values, passes):
    """Each pass reads what the last one wrote, so that the compiler cannot drop any."""
    for _ in range(passes):
        for site in range(0, len(lanes), 2):
            prices = PRICE + 0 * values[site], PRICE + 0 * values[site + 1]
            values[site], values[site + 1] = site_values(
                (lanes[site], lanes[site + 1]), 1.0, demand, prices, multipliers
            )


@numba.njit(error_model="numpy")
def bare_passes(flat, ceiling, values, passes):
    """One load, one minimum and one addition per vector, in four independent chains, with no break between rows."""
    for _ in range(passes):
        top = splat(ceiling)
        first = second = third = fourth = splat(0)
        for at in range(0, len(flat), 4 * WIDTH):
            first = first + smaller(load(flat, at), top)
            second = second + smaller(load(flat, at + WIDTH), top)
            third = third + smaller(load(flat, at + 2 * WIDTH), top)
            fourth = fourth + smaller(load(flat, at + 3 * WIDTH), top)
        values[0] = 0 * values[0] + total((first + second) + (third + fourth))


@pytest.mark.parametrize("name", ["100x20-b8", "1000x100-b10", "5000x200-b20"])
def test_lanes_per_second(benchmark, record, name):
    network = instances.ladder(name)
    customers, sites = network.distance.shape
    lanes, demand, multipliers = (
        aligned(sites, padded(customers)),
        aligned(padded(customers)),
        aligned(padded(customers)),
    )
    lanes[:, :customers], demand[:customers] = network.lane_terms[2].T, network.demand
    multipliers[:], ceiling = np.median(lanes, axis=0), float(np.median(lanes))
    assert lanes.size % (4 * WIDTH) == 0
    passes, values, sums = int(LANES_PER_ROUND / lanes.size), np.zeros(sites), np.zeros(1)
    search_passes(lanes, demand, multipliers, values, 1)
    bare_passes(lanes.ravel(), ceiling, sums, 1)

    _, ours = measure(benchmark, lambda: search_passes(lanes, demand, multipliers, values, passes), rounds=ROUNDS)
    bare = spread([timed(lambda: bare_passes(lanes.ravel(), ceiling, sums, passes))[1] for _ in range(ROUNDS)])
    exact = lanes.astype(np.float64)
    np.testing.assert_allclose(values, np.minimum(exact + PRICE * demand - multipliers, 0).sum(axis=1), rtol=1e-4)
    np.testing.assert_allclose(sums[0], np.minimum(exact, ceiling).sum(), rtol=1e-3)
    rates = {key: passes * customers * sites / time["median"] for key, time in (("ours", ours), ("bare", bare))}
    record("inner_loop", size=f"{customers}x{sites}", megabytes=lanes.nbytes / 1e6, times=[ours, bare], **rates)
