"""Whether the flows of one set can lie in a box, if every customer may be split: column generation on the layers."""

from enum import IntEnum

import numpy as np

from scnd_kernels.arrays import copy, dot, fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.flows.mixing import MET, Box, Mixing, mix_plans, new_box, new_mixing
from scnd_kernels.flows.routing import Routing, ban_dear_lanes, gather_rows, new_routing, read_plan, route_flows
from scnd_kernels.flows.terms import Flows
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.tolerance import LAST_DIGITS, ROUNDING
from scnd_kernels.types import Floats, Floats2, Floats3

ROUNDS = 200  # LPs for one box; only rounding could need more
CUTS = 256  # kept for one set
ROUGH = 0.5  # a mix that splits a whole customer will do once better weights can close only this share of the gap
LEAST_SOFT = 1e-6  # with a smaller share of the weight, rounding in the caps would hide a gain in the objectives
LEAN = 0.4  # the share of the precision that a mix may give up to be lower where the box has room


class Answer(IntEnum):
    EMPTY = 0
    INSIDE = 1  # `plan` is within reach of the box
    UNKNOWN = 2  # stopped, or defeated by rounding


class Relaxation(Struct):
    routing: Routing
    mixing: Mixing
    box: Box
    plans: Floats3  # (plans, m + most, most or P), those of `mixing`, over the rows as they were last gathered
    plan: Floats2  # their mix
    weights: Floats  # (R,), of the last LP
    first_weights: Floats  # (R,), those that last proved a box empty
    cut_weights: Floats2  # (CUTS, R), of the LPs without bans
    cut_bounds: Floats  # (CUTS,), no design of the set has weighted totals below
    cuts: int  # once past CUTS, a new one replaces the oldest
    replaced: int  # the plan that last gave way to a new one
    split: int  # the row of the whole customer that `plan` splits most; -1 for none


def new_relaxation(net: Net) -> Relaxation:
    layers = len(net.lanes)
    mixing = new_mixing(layers)
    plans = np.empty((len(mixing.shares) + 1, len(net.demand) + net.most, max(net.most, len(net.plants.supply))))
    return Relaxation(
        routing=new_routing(net),
        mixing=mixing,
        box=new_box(layers),
        plans=plans[1:],
        plan=plans[0],
        weights=np.empty(layers),
        first_weights=np.empty(layers),
        cut_weights=np.empty((CUTS, layers)),
        cut_bounds=np.empty(CUTS),
        cuts=0,
        replaced=0,
        split=-1,
    )


@helper
def relax(net: Net, flows: Flows, space: Relaxation, precision: float, banning: bool, meter: Meter) -> Answer:
    """Mix plans until one is within `precision` of the deepest in the box, or the box is proven empty.

    With `banning`, lanes that are too dear for the box are banned. Without it there must be no bans: the plans
    of earlier boxes are then used again, and every LP leaves a cut.
    """
    routing, mixing, box, weights = space.routing, space.mixing, space.box, space.weights
    lean = LEAN * precision / len(weights) if precision > LEAST_SOFT else 0.0
    if banning or mixing.count == 0:
        if not gather_rows(net, routing):
            return Answer.EMPTY
        mixing.count = 0
        copy(space.first_weights, mixing.weights)
    else:
        mix_plans(mixing, box, lean)
    for _ in range(ROUNDS):
        copy(mixing.weights, weights)
        side = dot(weights, box.left)
        bound = route_flows(net, flows, routing, weights, side, meter)
        if not banning:
            copy(weights, space.cut_weights[space.cuts % CUTS])
            space.cut_bounds[space.cuts % CUTS], space.cuts = bound, space.cuts + 1
        if bound >= side:
            copy(weights, space.first_weights)
            return Answer.EMPTY
        if not routing.lp.solved or spend(meter, 300 * len(weights)):
            return Answer.UNKNOWN
        if banning:
            ban_dear_lanes(flows, routing, side - bound)
        least = _add_plan(net, space) - dot(weights, box.aimed)
        mix_plans(mixing, box, lean)
        excess, soft, everything = _soft_excess(box, mixing.mixed, weights)
        if _all_below(mixing.mixed, box.reach):
            gap = excess * soft - least - ROUNDING * everything
            close = excess == -np.inf or (soft > 0 and gap <= precision * soft)
            if close or (banning and soft > 0 and gap <= ROUGH * -least):
                _blend(net, flows, space)
                if close or space.split >= 0:
                    return Answer.INSIDE
        elif least >= (MET / 2 if soft <= LEAST_SOFT * everything else -LAST_DIGITS) * everything:
            return Answer.EMPTY  # only the tolerance of the caps is left
    return Answer.UNKNOWN


@inline
def _add_plan(net: Net, space: Relaxation) -> float:
    """Keep the solved LP's plan, if need be in place of one outside the mix, and return its weighted total."""
    mixing = space.mixing
    slot = mixing.count
    if slot < len(mixing.shares):
        mixing.count += 1
    else:
        slot = space.replaced = (space.replaced + 1) % mixing.count
        while mixing.count > 1 and mixing.shares[slot] > 0:
            slot = space.replaced = (slot + 1) % mixing.count
    read_plan(net, space.routing, space.plans[slot], mixing.totals[slot])
    return dot(space.weights, mixing.totals[slot])


@inline
def _soft_excess(box: Box, totals: Floats, weights: Floats) -> tuple[float, float, float]:
    """Return the largest relative excess over a soft side, the weight of those sides, and the weight of all."""
    excess, soft = -np.inf, 0.0
    for layer in range(len(totals)):
        if box.soft[layer]:
            excess = max(excess, (totals[layer] - box.aimed[layer]) / box.scale[layer])
            soft += weights[layer] * box.scale[layer]
    return excess, soft, dot(weights, box.scale)


@inline
def _all_below(totals: Floats, sides: Floats) -> bool:
    below = True
    for layer in range(len(totals)):
        below &= totals[layer] < sides[layer]
    return below


@helper
def _blend(net: Net, flows: Flows, space: Relaxation) -> None:
    """Set `plan` and `split`."""
    routing, mixing, plan = space.routing, space.mixing, space.plan
    most, space.split = -1.0, -1
    for row in range(routing.customers + routing.supplied):
        parts = plan[row, : routing.size if row < routing.customers else len(net.plants.supply)]
        fill(parts, 0.0)
        for slot, share in enumerate(mixing.shares[: mixing.count]):
            for index in range(len(parts) if share > 0 else 0):
                parts[index] += share * space.plans[slot, row, index]
        if row < routing.customers and flows.whole[routing.core[row]]:
            used, largest = 0, 0.0
            for part in parts:
                used, largest = used + int(part > 0), max(largest, part)
            if used > 1 and routing.demands[row] * abs(1 - largest) > most:
                most, space.split = routing.demands[row] * abs(1 - largest), row
