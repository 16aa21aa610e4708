"""Why a network has no design, in the planner's terms. Every statement made here is proven."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from scnd_fast.errors import InfeasibleError, NoDesignError
from scnd_fast.model.instance import Instance, changed
from scnd_fast.model.results import Status
from scnd_fast.model.rules import Rule
from scnd_fast.model.rules.capacity import demand_to_serve, fitting_lanes, held_by_count
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_fast.model.rules.status import not_closed
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.search import minimise
from scnd_kernels.tolerance import EQUAL

EXPLAIN_SECONDS = 10.0
_OUT_OF_TIME = "; time ran out before a closer cause"
_ANY = 1.0  # an eps for a search that only asks whether there is a design


class _Least(NamedTuple):
    value: float
    lower_bound: float
    status: Status
    seconds: float


def check_feasible(network: Instance) -> None:
    """Raise `InfeasibleError` if a rule proves by counting alone that there is no design. Passing proves nothing."""
    if network.scenarios is not None:
        for name, case in zip(network.scenarios.names, network.cases, strict=True):
            with _naming(name):
                check_feasible(case)
        return
    for rule in network.rules:
        if reasons := list(rule.obstacles(network)):
            customers = [name for reason in reasons for name in getattr(reason, "customers", ())]
            raise InfeasibleError("\n  ".join(reasons), rules=[rule.name], customers=customers)


@contextmanager
def _naming(scenario: str) -> Iterator[None]:
    try:
        yield
    except InfeasibleError as error:
        error.args, error.scenario = (f"in scenario {scenario!r}: {error}",), scenario
        raise


def nothing_found(
    network: Instance, status: Status, seconds_left: float | None, threads: int | None, diagnose: bool = True
) -> BaseException:
    """The error for a search that ended without a design. Only a finished one proves that there is none."""
    if status == "proven" and not diagnose:
        return InfeasibleError("no design meets every rule")
    if status == "proven":
        return explain(network, time_limit=seconds_left, threads=threads)
    if status == "interrupted":
        return KeyboardInterrupt()
    if status == "heuristic":
        return NoDesignError("the search failed before a first design; one may still exist")
    return NoDesignError("the time limit came before a first design; one may still exist, so allow more time")


def explain(network: Instance, *, time_limit: float | None = None, threads: int | None = None) -> InfeasibleError:
    """Return the error for a network that a solver has proven infeasible, with the cause as far as it can be found.

    Easier networks are solved to find it, for `time_limit` seconds in all and never more than `EXPLAIN_SECONDS`.
    """
    seconds = EXPLAIN_SECONDS if time_limit is None else min(time_limit, EXPLAIN_SECONDS)
    try:
        check_feasible(network)
        find_cause = _limits_cause if network.limits else _rules_cause if _further_rules(network) else _packing_cause
        if network.scenarios is not None and not network.limits:
            find_cause = _scenarios_cause
        return find_cause(network, seconds, threads)
    except InfeasibleError as error:
        return error


def _least(
    network: Instance, objective: str, seconds: float, threads: int | None, eps: float = 0.0, *, explained: bool = True
) -> _Least | None:
    """Return `None` if the search ends with neither a design nor a proof that there is none."""
    if seconds <= 0:
        return None
    check_feasible(network)
    try:
        outcome = minimise(network, [{objective: 1.0}], eps, Budget(seconds, threads), ties="skip")
        designs, status, eps, spent, *_ = outcome
        if not designs:
            raise nothing_found(network, status, seconds - spent, threads, explained)
    except NoDesignError:
        return None
    value = designs[0].value(objective)
    return _Least(value, value / (1 + eps) if eps < math.inf else 0.0, status, spent)


def _limits_cause(network: Instance, seconds: float, threads: int | None) -> InfeasibleError:
    """If the network is infeasible even without its limits, that solve raises with the deeper cause."""
    free = network.replace(limits=None)
    reasons, attainable = [], {}
    for done, (objective, cap) in enumerate(network.limits.items()):
        share = seconds / (len(network.limits) - done)
        best = _least(free, objective, share, threads)
        seconds -= share if best is None else best.seconds
        if best is None:
            continue
        attainable[objective] = best.value
        below = f"the cap of {cap:.12g} on {objective} lies below the least attainable value"
        over = best.value > cap * (1 + EQUAL)
        if best.value == math.inf and best.status == "proven":
            reasons.append(f"{objective} is infinite in every design, so the cap of {cap:.12g} cannot be met")
        elif over and best.status == "proven":
            reasons.append(f"{below}, {best.value:.12g}")
        elif over and (best.lower_bound > cap * (1 + EQUAL) or len(network.limits) == 1):
            reasons.append(f"{below}, which is between {max(best.lower_bound, cap):.12g} and {best.value:.12g}")
        if best.status == "interrupted":
            break
    error = partial(InfeasibleError, rules=["limits"], attainable=attainable)
    if reasons:
        alone = ["(these least values ignore the other caps, under which they may be higher)"] * (
            len(network.limits) > 1
        )
        return error("\n  ".join([*reasons, *alone]))
    caps = ", ".join(f"{objective} at most {cap:.12g}" for objective, cap in network.limits.items())
    if all(attainable.get(name, math.inf) <= cap * (1 + EQUAL) for name, cap in network.limits.items()):
        each = (f"{name} at most {cap:.12g} (least {attainable[name]:.10g})" for name, cap in network.limits.items())
        return error(f"each cap can be met alone, but no design meets them together: {', '.join(each)}")
    return error(f"no design meets the other rules together with the limits ({caps}){_OUT_OF_TIME}")


def _scenarios_cause(network: Instance, seconds: float, threads: int | None) -> InfeasibleError:
    """If a scenario has no design even alone, that solve raises. The fullest are tried first."""
    scenarios, error = network.scenarios, partial(InfeasibleError, rules=["scenarios"])
    common = "set of sites" if scenarios.reassign else "assignment"
    for at in np.argsort(-scenarios.demand.sum(axis=1), kind="stable").tolist():
        with _naming(scenarios.names[at]):
            found = _least(network.cases[at].replace(), "cost", seconds, threads)
        if found is None or found.status == "interrupted":
            return error(f"no one {common} fits all scenarios{_OUT_OF_TIME}")
        seconds -= found.seconds
    remedy = "" if scenarios.reassign else "; without --hold (reassign=False), customers may change sites"
    return error(f"each scenario has a design of its own, but no one {common} fits them all{remedy}")


def _further_rules(network: Instance) -> list[Rule]:
    """Return what may be to blame beside the lanes, the capacities and the number of sites."""
    newer = [
        rule for rule in network.rules if any(field.version > 1 for field in rule.fields) or rule in network.own_rules
    ]
    return [rule for rule in newer if rule.restricts]


def _rules_cause(network: Instance, seconds: float, threads: int | None) -> InfeasibleError:
    """Name the further rules without which there is a design. If there is none even so, that solve raises."""

    def without(rules: list[Rule]) -> Instance:
        kept = [rule for rule in network.own_rules if rule not in rules]
        return changed(network, {"own_rules": kept} | {field.name: None for rule in rules for field in rule.fields})

    further = _further_rules(network)
    names, share = [rule.name for rule in further], seconds / (len(further) + 1)
    if _least(without(further), "cost", share, threads, _ANY) is None:
        cause = f"no design meets the other rules together with {' and '.join(names)}{_OUT_OF_TIME}"
        return InfeasibleError(cause, rules=names)
    culprits = []
    for rule in further if len(further) > 1 else ():
        with suppress(InfeasibleError):
            if _least(without([rule]), "cost", share, threads, _ANY, explained=False) is not None:
                culprits.append(rule.name)
    if len(culprits) > 1:
        cause = f"no design meets {' and '.join(culprits)} together; without any one of them, there is a design"
    else:
        cause = (
            f"there are designs that meet the other rules, but none that also meets {' and '.join(culprits or names)}"
        )
    return InfeasibleError(cause, rules=culprits or names)


def _packing_cause(network: Instance, seconds: float, threads: int | None) -> InfeasibleError:
    required = must_serve(network)
    fits, held = fitting_lanes(network)[required], held_by_count(network)
    most = min(network.most_open, len(held) - 1)
    restricted = not network.usable[required][:, not_closed(network)].all()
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
        reach = "assignment" if network.max_distance is None else "max_distance"
        if fewest is not None and (needed := math.ceil(fewest.lower_bound - 1e-6)) > most:
            lanes = "an allowed lane" if network.max_distance is None else f"max_distance {network.max_distance:.10g}"
            how = "by" if network.max_distance is None else "within"
            cause = f"max_open is {most}, but it takes at least {needed} sites to reach every customer {how} {lanes}"
            return InfeasibleError(cause, rules=["site_count", reach])
        if fewest is None or fewest.value > most + 0.5:
            hold = "hold them" if network.split else "hold them whole"
            cause = f"max_open is {most}, and no such choice of sites can both reach every customer and {hold}"
            return InfeasibleError(cause, rules=["site_count", reach, "capacity"])
    holds = "an unlimited amount" if math.isinf(held[most]) else f"up to {held[most]:.13g}"
    in_total = (
        f"capacity suffices in total ({most} open {'site holds' if most == 1 else 'sites hold'} {holds} against a "
        f"demand of {demand_to_serve(network).sum():.13g})"
    )
    if network.split:
        cause = "some customers need more than the sites that may serve them hold"
    else:
        where = " that may serve them" if restricted else ""
        cause = f"whole customers cannot be packed into the sites{where}; --split (split=True) may help"
    return InfeasibleError(f"{in_total}, but {cause}", rules=["capacity"])
