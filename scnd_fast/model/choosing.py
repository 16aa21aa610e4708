"""Pick one design from a front, and say what the pick is guaranteed to be."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InfeasibleError, InputError, NoDesignError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, Weights, make_goal, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.measures import values as values_of
from scnd_fast.model.presenter import presenter
from scnd_kernels.tolerance import EQUAL

if TYPE_CHECKING:
    from scnd_fast.model.results import Front, Solution

_UNPROVEN = "It is the best of the designs found; a better one may exist."


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A design picked from a front.

    Attributes:
        index: its number in the front.
        rule: how it was picked, as a phrase.
        guarantee: what is proven about it among all feasible designs, and what is not.
        criteria: the arguments of `Front.choose` that pick it.
    """

    design: Design
    index: int
    rule: str
    guarantee: str
    criteria: Mapping[str, Any]

    def __str__(self) -> str:
        return f"Design {self.index}, {self.rule}. {self.guarantee}"

    def _repr_html_(self) -> str:
        return presenter().html(self)


class Preference(NamedTuple):
    """Checked criteria. Without a `mix` of objectives, the compromise is wanted."""

    mix: Mix | None
    caps: Mapping[str, float]
    rule: str
    criteria: Mapping[str, Any]


def make_preference(
    network: Instance,
    objective_names: Sequence[str],
    *,
    minimise: str | None = None,
    weights: Weights | None = None,
    scale: Weights | None = None,
    carbon_price: float | None = None,
    caps: Mapping[str, float] | None = None,
) -> Preference:
    """Check the arguments of `Front.choose`. No front is needed, so that a mistake shows before the search."""
    if sum(goal is not None for goal in (minimise, weights, carbon_price)) > 1:
        raise InputError("choose by one of minimise, weights and carbon_price, not by several")
    if scale is not None and weights is None:
        raise InputError("scale goes with three weights, or with weights by name")
    limits = _checked_caps(network, caps)
    criteria: dict[str, Any] = {"caps": limits} if limits else {}
    mix: Mix | None = None
    rule = "the best compromise"
    if weights is not None:
        given = weights if isinstance(weights, Mapping) else checks.floats("weights", weights).tolist()
        goal = make_goal(network, given, scale)
        mix, rule = goal.mix, f"the best for weights {goal.phrase}"
        criteria |= goal.arguments()
    elif carbon_price is not None:
        price = criteria["carbon_price"] = checks.amount("carbon_price", carbon_price)
        mix = {"cost": 1.0, "emissions": price} if price else {"cost": 1.0}
        rule = f"the cheapest at a carbon price of {price:.10g}"
    elif minimise is not None or limits:
        uncapped = next((name for name in objective_names if name not in limits), objective_names[0])
        name = criteria["minimise"] = network.objective(uncapped if minimise is None else minimise, "minimise").name
        mix, rule = {name: 1.0}, f"the least {name}"
    return Preference(mix, limits, f"{rule} with {_cap_phrase(limits)}" if limits else rule, criteria)


def choose(front: "Front", preference: Preference) -> Choice:
    if not len(front):
        raise NoDesignError("the front holds no design to choose from")
    rule = preference.rule
    if preference.mix is None:
        index = compromise(front)
        guarantee = _compromise_guarantee(front)
        worst = relative_gaps(front)[index].max()
        if 0 < worst < math.inf:
            names = front.objective_names
            which = f"neither {names[0]} nor {names[1]}" if len(names) == 2 else "no objective"
            rule += f": {which} is more than {rounded_up(worst)} above its best"
    else:
        candidates = np.flatnonzero(_within(front, preference.caps, 0.0))
        if not len(candidates):
            raise _unmet(front, preference.caps)
        values = np.array([mixed(preference.mix, front[index]) for index in candidates.tolist()])
        index = int(candidates[np.argmax(values <= values.min() * (1 + EQUAL))])
        guarantee = _goal_guarantee(front, preference.mix, preference.caps)
    return Choice(design=front[index], index=index, rule=rule, guarantee=guarantee, criteria=preference.criteria)


def recommended(result: "Front | Solution", choice: Choice | None) -> Choice | None:
    """Check a caller's choice. Without one, a front recommends its compromise; a solution has no choice."""
    designs = getattr(result, "designs", ())
    if choice is None:
        return cast("Front", result).choose() if hasattr(result, "designs") else None
    if not (isinstance(choice, Choice) and choice.index < len(designs) and designs[choice.index] == choice.design):
        raise InputError("choice must be what choose() returned for this front")
    return choice


def relative_gaps(front: "Front", names: Sequence[str] | None = None) -> Floats:
    """Return designs × objectives, by default the front's: each value's excess over the best, as a share of that.

    Above a best of 0 it is `inf`.
    """
    values = front.values if names is None else values_of(front.designs, names)
    best = values.min(axis=0, initial=math.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(values <= best * (1 + EQUAL), 0.0, (values - best) / best)


def yardsticks(front: "Front") -> tuple[Floats, Floats]:
    """Return each objective's best value, and what a gap is a share of: that best or, where it is 0, the worst."""
    values = _bounded(front.values)
    best, worst = values.min(axis=0), values.max(axis=0)
    return best, np.where(best > 0, best, np.where(worst > 0, worst, 1.0))


def compromises(front: "Front", groups: Sequence[Sequence[int]]) -> list[int]:
    """Return, of each group of designs, the one whose largest relative gap is least."""
    finite, (best, yardstick) = np.isfinite(front.values), yardsticks(front)
    gaps = (_bounded(front.values) - best) / yardstick
    largest, total = np.where(finite | ~finite.any(axis=0), gaps, math.inf).max(axis=1), gaps.sum(axis=1)
    return [
        group[np.argmin(np.where(largest[group] <= largest[group].min() + EQUAL, total[group], math.inf))]
        for group in map(list, groups)
    ]


def compromise(front: "Front") -> int:
    return compromises(front, [range(len(front))])[0]


def representatives(front: "Front", count: int, *, first: int | None = None) -> list[int]:
    """Return `first` or the compromise, each objective's best, then each time the design farthest from all those."""
    if checks.count("count", count) >= len(front):
        return list(range(len(front)))
    values = _bounded(front.values)
    span = np.ptp(values, axis=0)
    points = (values - values.min(axis=0)) / np.where(span > 0, span, 1.0)
    wanted = list(dict.fromkeys([compromise(front) if first is None else first, *values.argmin(axis=0).tolist()]))
    picked, nearest = [], np.full(len(front), math.inf)
    for turn in range(int(count)):
        index = wanted[turn] if turn < len(wanted) else int(nearest.argmax())
        picked.append(index)
        np.minimum(nearest, np.square(points - points[index]).sum(axis=1), out=nearest)
        nearest[index] = -1.0
    return sorted(picked)


def abatement(front: "Front", *, by_sites: bool = False) -> list[dict[str, Any]]:
    """Return a record for each step from a design to the cheapest one that emits less, cheapest first.

    `by_sites` stops only at the cheapest of those with each set of sites, and at the cleanest of all.
    """
    stairs = _stairs(front)
    if by_sites:
        cheapest = {front[index].open_sites: index for index in reversed(stairs)}
        stairs = [index for index in stairs if index in (cheapest[front[index].open_sites], stairs[-1])]
    return [_step(front, before, after) for before, after in itertools.pairwise(stairs)]


def step_from_cheapest(front: "Front", index: int) -> dict[str, Any] | None:
    """Return what a design pays for emitting less than the cheapest one; `None` if it does not emit less."""
    cheapest = _stairs(front)[0]
    return _step(front, cheapest, index) if front[index].emissions * (1 + EQUAL) < front[cheapest].emissions else None


def _stairs(front: "Front") -> list[int]:
    """Return the designs that no other one beats in both cost and emissions, cheapest first."""
    cost, emissions = front.objectives[:, :2].T.tolist()
    stairs: list[int] = []
    for index in np.lexsort((emissions, cost)).tolist():
        if stairs and emissions[index] * (1 + EQUAL) >= emissions[stairs[-1]]:
            continue
        while stairs and cost[index] <= cost[stairs[-1]] * (1 + EQUAL):
            stairs.pop()
        stairs.append(index)
    return stairs


def _step(front: "Front", before: int, after: int) -> dict[str, Any]:
    extra, avoided = front[after].cost - front[before].cost, front[before].emissions - front[after].emissions
    return {
        "from_design": before,
        "to_design": after,
        "extra_cost": extra,
        "emissions_avoided": avoided,
        "cost_per_unit_avoided": extra / avoided,
    }


def rounded_up(share: float) -> str:
    """Write a bound as a percentage with three digits, never rounding it to a stronger claim."""
    if share <= 0:
        return "0%"
    step = 10.0 ** (math.floor(math.log10(share * 100)) - 2)
    return f"{math.ceil(share * 100 / step - EQUAL) * step:,.10g}%"


def _bounded(values: Floats) -> Floats:
    """Put an infinite value well past the finite ones of its objective."""
    finite = np.isfinite(values)
    return np.where(finite, values, 2 * values.max(axis=0, where=finite, initial=0.0) + 1)


def _checked_caps(network: Instance, caps: Mapping[str, float] | None) -> dict[str, float]:
    if caps is not None and not isinstance(caps, Mapping):
        raise InputError(f"caps must map objectives to limits, such as {{'emissions': 900}}, not {caps!r}")
    return {
        network.objective(name, "an objective in caps").name: checks.amount(f"the cap on {name}", cap)
        for name, cap in (caps or {}).items()
    }


def _cap_phrase(caps: Mapping[str, float]) -> str:
    return " and ".join(f"{name} at most {cap:,.10g}" for name, cap in caps.items())


def _within(front: "Front", caps: Mapping[str, float], slack: float) -> NDArray[np.bool_]:
    limits = np.array(list(caps.values())) * (1 + slack) * (1 + EQUAL)
    return np.all(values_of(front.designs, list(caps)) <= limits, axis=1)


def _unmet(front: "Front", caps: Mapping[str, float]) -> Exception:
    attainable = {name: min(design.value(name) for design in front) for name in caps}
    least = ", ".join(f"{name} {value:,.10g}" for name, value in attainable.items())
    covered = {name: cap for name, cap in caps.items() if name in front.objective_names}
    # A feasible design within the caps would have a design of the front within 1 + eps of them.
    if math.isfinite(front.eps) and not _within(front, covered, front.eps).any():
        cause = f"no feasible design has {_cap_phrase(caps)} (least on the front: {least})"
        return InfeasibleError(cause, rules=["limits"], attainable=attainable)
    return NoDesignError(
        f"no design of this front has {_cap_phrase(caps)} (least on the front: {least}), but a feasible one may; "
        "put the caps in the network's limits and solve again"
    )


def _compromise_guarantee(front: "Front") -> str:
    if not math.isfinite(front.eps):
        return _UNPROVEN
    if front.eps == 0:
        return "No feasible design is a better compromise."
    # A design better by more than 1 + eps everywhere would be covered by one that dominates this one.
    return (
        f"No design beats it by more than {rounded_up(front.eps)} on every objective. "
        "The bests are those of this front, so the exact front's compromise may be another design."
    )


def _goal_guarantee(front: "Front", mix: Mix, caps: Mapping[str, float]) -> str:
    if ignored := [name for name in (*mix, *caps) if name not in front.objective_names]:
        return f"This front leaves out {ignored[0]}, so nothing is proven about the choice. {_UNPROVEN}"
    if not math.isfinite(front.eps):
        return _UNPROVEN
    if front.eps == 0:
        return "No feasible design does better by this rule."
    within = f"By this rule it is within {rounded_up(front.eps)} of"
    if not caps:
        return f"{within} the best feasible design, which may be another one."
    # Only a design that clears the caps by 1 + eps is sure to be covered by one that meets them.
    return (
        f"{within} every feasible design that would meet the caps if it were {rounded_up(front.eps)} higher. "
        "A design closer to a cap may be better by more; to rule that out, put the caps in the network's limits."
    )
