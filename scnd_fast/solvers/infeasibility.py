"""Why a network has no design, in the planner's terms. Every statement made here is proven."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

import scnd_fast
from scnd_fast.errors import InfeasibleError, NoDesignError
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution
from scnd_kernels.tolerance import EQUAL, FIT

EXPLAIN_SECONDS = 10.0
_NAMED = 10
_SUM_FITS = 1 + 2 * FIT  # one FIT for the loads, and one for rounding in their sum


def check_feasible(network: Instance) -> None:
    """Raise `InfeasibleError` if counting alone proves that there is no design. Passing proves nothing."""
    if network.unrestricted and network.min_open <= network.most_open:
        demand, largest = network.demand.tolist(), sorted(network.capacity.tolist())[-network.most_open :]
        if max(demand) <= largest[-1] and math.fsum(demand) <= sum(largest):
            return
    reasons = list(_count_conflicts(network))
    if not reasons:
        fits = _fits(network)
        reasons = [*_stranded_customers(network, fits), *_capacity_shortfall(network)]
        reasons = reasons or list(_captive_customers(network, fits))
    if reasons:
        raise InfeasibleError("\n  ".join(reasons))


def explain(network: Instance, *, time_limit: float | None = None, threads: int | None = None) -> InfeasibleError:
    """Return the error for a network that a solver has proven infeasible, with the cause as far as it can be found.

    Easier networks are solved to find it, for `time_limit` seconds in all and never more than `EXPLAIN_SECONDS`.
    """
    seconds = EXPLAIN_SECONDS if time_limit is None else min(time_limit, EXPLAIN_SECONDS)
    try:
        check_feasible(network)
        find_cause = _limits_cause if network.limits else _packing_cause
        return InfeasibleError(find_cause(network, seconds, threads))
    except InfeasibleError as error:
        return error


def _fits(network: Instance) -> NDArray[np.bool_]:
    """Customers × sites: the lane is usable, and the site could hold this customer alone."""
    return network.usable & (network.demand[:, None] <= network.capacity * (1 + FIT))


def _with_status(network: Instance, word: str) -> list[int]:
    return [site for site, status in enumerate(network.status) if status == word]


def _names(ids: Sequence[str], chosen: Sequence[int]) -> str:
    more = f" and {len(chosen) - _NAMED:,} more" if len(chosen) > _NAMED else ""
    return ", ".join(repr(ids[index]) for index in chosen[:_NAMED]) + more


def _count_conflicts(network: Instance) -> Iterator[str]:
    forced, available = _with_status(network, "open"), network.num_sites - network.status.count("closed")
    if not available:
        yield "every site has status closed"
    elif network.min_open > available:
        yield f"min_open is {network.min_open}, but only {available} of the sites can open"
    if network.max_open is not None and network.min_open > network.max_open:
        yield f"min_open is {network.min_open}, above max_open, which is {network.max_open}"
    if len(forced) > network.most_open:
        names = _names(network.site_ids, forced)
        yield f"{len(forced)} sites have status open ({names}), but max_open is {network.max_open}"


def _stranded_customers(network: Instance, fits: NDArray[np.bool_]) -> Iterator[str]:
    stranded = np.flatnonzero(~fits.any(axis=1)).tolist()
    for customer in stranded[:_NAMED]:
        yield f"customer {network.customer_ids[customer]!r} {_why_stranded(network, customer)}"
    if rest := stranded[_NAMED:]:
        yield f"no site can serve {_names(network.customer_ids, rest)} either"


def _why_stranded(network: Instance, customer: int) -> str:
    demand, usable = network.demand[customer], network.usable[customer]
    if demand > network.capacity.max() * (1 + FIT):
        return (
            f"has a demand of {demand:.13g}, which exceeds every capacity (the largest is "
            f"{network.capacity.max():.13g}); each customer is served whole by one site"
        )
    if usable.any():
        return (
            f"has a demand of {demand:.13g}, which exceeds the capacity of every site that may serve it "
            f"(the largest is {network.capacity[usable].max():.13g})"
        )
    allowed = network.allowed[customer]
    permitted = np.flatnonzero(allowed & (np.array(network.status) != "closed"))
    if len(permitted):
        nearest = permitted[network.distance[customer, permitted].argmin()]
        return (
            f"has no site within max_distance {network.max_distance:.10g}; the nearest that may serve it is "
            f"{network.site_ids[nearest]!r}, at {network.distance[customer, nearest]:.10g}"
        )
    if allowed.any():
        return f"has lanes only to closed sites ({_names(network.site_ids, np.flatnonzero(allowed).tolist())})"
    return "has no allowed lane to any site"


def _held_by_count(network: Instance) -> list[float]:
    """Entry k is the most that k open sites hold: those that must open come first, then the largest."""
    forced = network.capacity[_with_status(network, "open")].tolist()
    free = sorted(network.capacity[_with_status(network, "candidate")].tolist(), reverse=True)
    return list(accumulate(forced + free, initial=0.0))


def _capacity_shortfall(network: Instance) -> Iterator[str]:
    held, demand = _held_by_count(network), math.fsum(network.demand.tolist())
    most = min(network.most_open, len(held) - 1)
    if demand <= held[most] * _SUM_FITS:
        return
    against = f"{held[most]:.13g} against a total demand of {demand:.13g}"
    everything = "all sites that are not closed" if "closed" in network.status else "all sites together"
    if most == len(held) - 1:
        yield f"{everything} hold {against}"
        return
    largest = "the largest site holds" if most == 1 else f"the {most} largest sites hold"
    if "open" in network.status:
        largest = "the sites that must open and the largest others hold"
    elif "closed" in network.status:
        largest = f"of those not closed, {largest}"
    enough = next((count for count, total in enumerate(held) if demand <= total * _SUM_FITS), None)
    remedy = f"it takes at least {enough} sites" if enough else f"{everything} hold only {held[-1]:.13g}"
    yield f"max_open is {most}, and {largest} {against}; {remedy}"


def _captive_customers(network: Instance, fits: NDArray[np.bool_]) -> Iterator[str]:
    """A customer that only one site can serve opens that site and loads it."""
    captive = np.flatnonzero(fits.sum(axis=1) == 1)
    if not len(captive):
        return
    only = fits[captive].argmax(axis=1)
    loads = np.bincount(only, network.demand[captive], network.num_sites)
    for site in np.flatnonzero(loads > network.capacity * _SUM_FITS)[:_NAMED]:
        yield (
            f"only site {network.site_ids[site]!r} can serve customers "
            f"{_names(network.customer_ids, captive[only == site].tolist())}; whole, they need {loads[site]:.13g} "
            f"and cannot be packed into its capacity of {network.capacity[site]:.13g}"
        )
    needed = sorted({*only.tolist(), *_with_status(network, "open")})
    if len(needed) > network.most_open:
        why = "each has status open or is" if "open" in network.status else "each is"
        yield (
            f"max_open is {network.max_open}, but {len(needed)} sites must open ({_names(network.site_ids, needed)}): "
            f"{why} the only one that can serve some customer"
        )


def _least(network: Instance, objective: str, seconds: float, threads: int | None) -> Solution | None:
    if seconds <= 0:
        return None
    try:
        return scnd_fast.solve(network, objective, time_limit=seconds, threads=threads)
    except NoDesignError:
        return None


def _limits_cause(network: Instance, seconds: float, threads: int | None) -> str:
    """If the network is infeasible even without its limits, that solve raises with the deeper cause."""
    free = network.replace(limits=None)
    reasons, attainable = [], []
    for done, (objective, cap) in enumerate(network.limits.items()):
        share = seconds / (len(network.limits) - done)
        best = _least(free, objective, share, threads)
        seconds -= share if best is None else best.seconds
        if best is None:
            continue
        below = f"the cap of {cap:.12g} on {objective} lies below the least attainable value"
        if best.value <= cap * (1 + EQUAL):
            attainable.append(f"{objective} {best.value:.10g}")
        elif best.status == "proven":
            reasons.append(f"{below}, {best.value:.12g}")
        elif best.lower_bound > cap * (1 + EQUAL) or len(network.limits) == 1:
            reasons.append(f"{below}, which is between {max(best.lower_bound, cap):.12g} and {best.value:.12g}")
        if best.status == "interrupted":
            break
    if reasons:
        return "\n  ".join(reasons)
    caps = ", ".join(f"{objective} at most {cap:.12g}" for objective, cap in network.limits.items())
    if len(attainable) == len(network.limits):
        return f"each cap can be met alone ({', '.join(attainable)}), but no design meets them together: {caps}"
    return f"no design meets the other rules together with the limits ({caps}); time ran out before a closer cause"


def _packing_cause(network: Instance, seconds: float, threads: int | None) -> str:
    fits, held = _fits(network), _held_by_count(network)
    most = min(network.most_open, len(held) - 1)
    restricted = not network.usable[:, np.array(network.status) != "closed"].all()
    if restricted and most < len(held) - 1:
        # The cost of this network is the number of sites that it takes to reach everyone, however full they get.
        cover = Instance(
            distance=np.zeros(fits.shape),
            demand=1,
            fixed_cost=1,
            cost_rate=0,
            emission_rate=0,
            allowed=fits,
            status=network.status,
        )
        fewest = _least(cover, "cost", seconds, threads)
        if fewest is not None and (needed := math.ceil(fewest.lower_bound - 1e-6)) > most:
            lanes = "an allowed lane" if network.max_distance is None else f"max_distance {network.max_distance:.10g}"
            how = "by" if network.max_distance is None else "within"
            return f"max_open is {most}, but it takes at least {needed} sites to reach every customer {how} {lanes}"
        if fewest is None or fewest.value > most + 0.5:
            return f"max_open is {most}, and no such choice of sites can both reach every customer and hold them whole"
    holds = "an unlimited amount" if math.isinf(held[most]) else f"up to {held[most]:.13g}"
    return (
        f"capacity suffices in total ({most} open {'site holds' if most == 1 else 'sites hold'} {holds} against a "
        f"demand of {network.demand.sum():.13g}), but whole customers cannot be packed into the sites"
        + (" that may serve them" if restricted else "")
    )
