"""C1 and C2, the paper's baselines."""

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.rules.status import sites_with
from scnd_fast.paper import support
from scnd_fast.paper.greedy import assigned, kernel_network, no_design


def open_all(network: Instance) -> Design:
    """C1: open every site that is not closed, and assign greedily by cost.

    As in the paper, `max_open` is ignored; the design's `violations` say so. `limits` are refused.
    """
    support.BASELINES.require("open_all", network)
    sites = sites_with(network, "open", "candidate")
    if len(sites) < network.min_open:
        raise no_design("that meets min_open")
    return assigned(network, kernel_network(network, network.lane_terms[0]), sites)


def greedy_nearest(network: Instance) -> Design:
    """C2: open the `max_open` sites with the least total distance, and assign greedily by distance.

    Sites with status "open" come first, and those with lanes of unknown length last. `limits` are refused.
    """
    support.BASELINES.require("greedy_nearest", network)
    known = np.isfinite(network.distance)
    unknown, totals = (~known).sum(axis=0), np.where(known, network.distance, 0).cumsum(axis=0)[-1]
    forced = sites_with(network, "open")
    ranked = forced + sorted(sites_with(network, "candidate"), key=lambda site: (unknown[site], totals[site]))
    sites = sorted(ranked[: network.most_open])
    if len(sites) < max(network.min_open, len(forced)):
        raise no_design("that meets min_open, max_open and status")
    return assigned(network, kernel_network(network, network.distance), sites)
