"""Where the rules leave few sets, or none: seek a first design while minimising the number of sites.

A search for cost, with no design to beat, can only rule out a set by multipliers that grow without end. The number of
sites has a cap from the start, so the same proof takes small multipliers, and a thousandth of the nodes.
"""

import math
from collections.abc import Sequence

import numpy as np

from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.families import formulate
from scnd_fast.solvers.native.scoring import designs_of
from scnd_fast.solvers.native.search import Search
from scnd_fast.solvers.native.sites.scan import ShortScan
from scnd_fast.solvers.native.sites.strategy import Hints
from scnd_fast.solvers.native.statement import Cap, is_largest
from scnd_fast.solvers.native.threads import Stages

_COUNT = {"sites_open": 1.0}


def first_design(search: Search, network: Instance, caps: Sequence[Cap] = ()) -> Stages:
    """Leave the search with a design, or with the proof that there is none, unless a cap on a sum is in the way."""
    if len(search) or not search.proven or not len(search.problem.net.needs) or isinstance(search.strategy, ShortScan):
        return
    yield from search.strategy.find_designs(math.inf)
    if len(search):
        return
    limits = {name: limit for name, limit in network.limits.items() if is_largest(network, {name: 1.0})}
    relaxed = network if limits == network.limits else network.replace(limits=limits)
    problem = formulate(relaxed, [_COUNT], [*caps, (_COUNT, network.most_open + 0.5)])
    counting = Search(problem, search.team.crew, search.team.statistics, Hints())
    yield from counting.prove(math.inf)
    if len(counting):
        search.archive.add_known(designs_of(network, counting.archive, np.zeros(1, np.intp)))
    else:
        search.rule_out()
