"""Why each site is open or closed: what the other way would cost, and the fixed cost at which it would change."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from scnd_fast.api.questions.break_even import Rise, break_even
from scnd_fast.api.questions.flips import Flips
from scnd_fast.api.questions.searches import Found, Searches, tightest, worst
from scnd_fast.api.questions.targets import Compromise, Least, Target
from scnd_fast.errors import InputError
from scnd_fast.io.source import did_you_mean
from scnd_fast.model import choosing, measures, site_sets
from scnd_fast.model.choosing import Choice
from scnd_fast.model.design import Design
from scnd_fast.model.explanation import Explanation
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front, Solution

UNPROVEN_EPS = 0.01
"""The eps of an explanation whose result proves nothing."""


def explain(
    result: Front | Solution,
    sites: Iterable[Any] | str | None = None,
    *,
    choice: Choice | None = None,
    eps: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Explanation:
    """Force each site the other way, solve again, and return a record for each.

    At the time limit or on Ctrl-C, the records hold what was found, and their `status` and `eps` say what is proven.

    Args:
        sites: ids or indices; by default all.
        choice: of a front, the design to explain, by the goal that picked it. By default it is the compromise.
        eps: for each search; by default what the result has proven.
        time_limit: in seconds, for all the sites together.
        progress: called with the number of finished sites and of all that were asked for.
    """
    if not isinstance(result, Front | Solution):
        raise InputError(f"explain takes what solve or pareto_front returns, not {type(result).__name__}")
    eps = (result.eps if result.eps < math.inf else UNPROVEN_EPS) if eps is None else eps
    searches = Searches.checked(result.network, eps, time_limit, threads, progress)
    asked, choice = site_indices(result.network, sites), choosing.recommended(result, choice)
    network, target, base = _posed(result, choice)
    assert base.design is not None
    flips, rises = Flips(network, target, base, searches), {}
    flips.offer(result if isinstance(result, Front) else ())
    report = _rising(progress, len(asked), searches)
    with suppress(KeyboardInterrupt):  # in the middle of this bookkeeping; the searches catch their own
        report(0)
        for site in flips.settle(asked, report):
            opened, closed = (flips.base, flips[site])[:: 1 if base.design.is_open[site] else -1]
            rises[site] = break_even(network, site, target, opened, closed, searches)
            report(len(rises))
    unasked, ids = Rise(None, math.inf, "interrupted"), network.site_ids
    found = {site: flips[site].design for site in asked}
    others = {ids[site]: site_sets.placed(one, result.network) for site, one in found.items() if one is not None}
    names = measures.reported_objectives(network, target.mix if isinstance(target, Least) else target.best)
    before = _figures(base.design, names)
    records = [
        _record(site, flips.base, flips[site], rises.get(site, unasked))
        | _changes(others.get(ids[site]), base.design, before, names)
        for site in asked
    ]
    mix = target.mix if isinstance(target, Least) else None
    return Explanation(records, design=base.design, choice=choice, mix=mix, designs=others, seconds=searches.seconds)


def site_indices(network: Instance, sites: Any) -> list[int]:
    """Return the distinct indices of sites that are given as ids or indices; of all sites for `None`."""
    if sites is None:
        return list(range(network.num_sites))
    by_id, found = {name: index for index, name in enumerate(network.site_ids)}, []
    for site in sites if isinstance(sites, Iterable) and not isinstance(sites, str) else [sites]:
        index = by_id.get(site, -1) if isinstance(site, str) else -1
        with suppress(AttributeError):
            index = index if isinstance(site, bool) else site.__index__()
        if not 0 <= index < network.num_sites:
            raise InputError(f"there is no site {site!r}.{did_you_mean(str(site), network.site_ids)}")
        found.append(index)
    if not found:
        raise InputError("sites is empty; leave it out to explain every site")
    return list(dict.fromkeys(found))


def _rising(progress: Callable[[int, int], None] | None, total: int, searches: Searches) -> Callable[[int], None]:
    """Return a function that passes on the highest count so far. Ctrl-C in there stops the searches."""
    highest = 0

    def report(done: int) -> None:
        nonlocal highest
        highest = max(highest, done)
        if progress is not None and not searches.interrupted:
            try:
                progress(highest, total)
            except KeyboardInterrupt:
                searches.interrupted = True

    return report


def _posed(result: Front | Solution, choice: Choice | None) -> tuple[Instance, Target, Found]:
    """Return the network with the choice's caps, the goal, and the design with what the result proves about it."""
    network = result.network
    if isinstance(result, Solution):
        bound = result.lower_bound if result.rank == 1 else 0.0
        return network, Least(result.goal.mix), Found(result.design, result.value, bound, "proven")
    assert choice is not None
    preference, names = (
        choosing.make_preference(network, result.objective_names, **choice.criteria),
        result.objective_names,
    )
    mix = preference.mix or ({names[0]: 1.0} if len(names) == 1 else None)
    target = Compromise.of(result) if mix is None else Least(mix)
    is_covered = {*(mix or ()), *preference.caps} <= set(names) and not (preference.caps and result.eps)
    value = target.value(choice.design)
    bound = value / (1 + result.eps) if is_covered and result.eps < math.inf else 0.0
    capped = network.replace(limits=tightest(network.limits, preference.caps)) if preference.caps else network
    return capped, target, Found(choice.design, value, bound, "proven")


def _record(site: int, base: Found, other: Found, rise: Rise) -> dict[str, Any]:
    assert base.design is not None
    network, is_known = base.design.network, other.design is not None or other.status == "proven"
    fixed_cost = float(network.fixed_cost[site])
    return {
        "site": network.site_ids[site],
        "open": bool(base.design.is_open[site]),
        "penalty": (math.inf if other.design is None else measures.difference(other.value, base.value))
        if is_known
        else None,
        "penalty_at_least": max(measures.difference(other.bound, base.value), 0.0),
        "eps": max(base.eps, other.eps, rise.eps),
        "status": worst(base.status, other.status, rise.status),
        "fixed_cost": fixed_cost,
        "break_even_fixed_cost": None if rise.amount is None else fixed_cost + rise.amount,
    }


def _figures(design: Design, names: Iterable[str]) -> dict[str, float]:
    return {name: design.value(name) for name in names} | measures.parts(design, "cost")


def _changes(other: Design | None, design: Design, before: dict[str, float], names: Iterable[str]) -> dict[str, Any]:
    if other is None:
        return {"opens": [], "closes": [], "customers_moved": None} | {f"{key}_change": None for key in before}
    opens, closes = site_sets.changed_sites(other, design)
    moves = {"opens": opens, "closes": closes, "customers_moved": int((other.assignment != design.assignment).sum())}
    after = _figures(other, names)
    return moves | {f"{key}_change": measures.difference(after[key], before[key]) for key in before}
