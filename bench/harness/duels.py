"""One objective, proven: the native engine against a peer, on one thread each, with both answers checked."""

import math
from typing import NamedTuple

import scnd_fast as sf
from bench.harness import general, instances
from bench.harness.timing import alternate, timed
from bench.peers import rules
from tests.campaign import product
from tests.campaign.reference.model import Model

ROUNDED = 0.011
"""Published values have two decimals."""
AGREE = 1e-7
"""A peer's flows meet the rules only to its own tolerances."""
SECONDS = 0.2
"""For all of our rounds, unless one takes longer."""


class Side(NamedTuple):
    """`value` is that of a checked design, or `None`. Finished without one, the claim is that there is none."""

    value: float | None
    finished: bool
    seconds: float


class Duel(NamedTuple):
    ours: Side
    theirs: Side

    @property
    def ratio(self):
        return self.theirs.seconds / self.ours.seconds

    @property
    def verdict(self):
        """The fields of a goal's record. Where the peer stopped at its limit, the true ratio is higher."""
        return {"threads": 1, "finished": self.ours.finished, "at_least": not self.theirs.finished}


def run(record, group, case, net, *, limit, peer_limit, objective="cost", peer=None, published=None):
    """Record and return a `Duel`. The peer gets `peer_limit` seconds, and never less than we took.

    Args:
        peer: (name, a function from seconds to a `Side`); by default HiGHS on the strong formulation.
        published: its `value`, whether that is `optimal`, and the `seconds` that it took elsewhere.
    """
    model, network = Model(net), product.instance(net)
    ours, bound = native(model, network, objective, limit)
    name, solve = peer or ("HiGHS", lambda seconds: Side(*rules.least(model, objective, seconds)))
    theirs = solve(max(peer_limit, ours.seconds))
    if theirs.value is not None:
        assert bound <= theirs.value * (1 + AGREE), f"{name} has a design below our bound"
    if published is not None:
        check_against(published, ours, bound)
    sides = {"ours": ours._asdict(), "theirs": theirs._asdict()}
    record("duels", group=group, case=case, size=instances.size(network), peer=name, published=published, **sides)
    return Duel(ours, theirs)


def native(model, network, objective, limit):
    """Return our `Side` and our lower bound."""

    def solve(seconds=limit):
        try:
            return sf.solve(network, objective, time_limit=seconds, threads=1)
        except (sf.NoDesignError, sf.InfeasibleError) as error:
            return error

    timed(lambda: solve(0.05))  # imports, outside the clock
    found, time = alternate({"ours": solve}, seconds=SECONDS)["ours"]
    best = found[0]
    if isinstance(best, Exception):
        infeasible = isinstance(best, sf.InfeasibleError)
        return Side(None, infeasible, time["median"]), math.inf if infeasible else 0.0
    value = float(general.check_designs(model, [best.design], [objective])[0, 0])
    assert best.status != "proven" or value <= best.lower_bound * (1 + AGREE)
    return Side(value, best.status == "proven", time["median"]), best.lower_bound


def check_against(published, ours, bound):
    assert bound <= published["value"] * (1 + AGREE) + ROUNDED, "our bound is above a published design"
    if published["optimal"] and ours.value is not None:
        assert ours.value >= published["value"] * (1 - AGREE) - ROUNDED, "our design beats the published optimum"
