"""What a design means beyond its objectives. A measure that is undefined is `None`."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import BUILT_IN, STANDARD, Sum, objectives_of
from scnd_fast.model.objectives.kinds import Lanes
from scnd_kernels.tolerance import EQUAL, FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design


def values(designs: Sequence["Design"], names: Sequence[str]) -> Floats:
    """Return designs × objectives."""
    return np.array([[design.value(name) for name in names] for design in designs]).reshape(len(designs), len(names))


def reported_objectives(network: Instance, asked: Iterable[str] = ()) -> tuple[str, ...]:
    """Return what a result shows: the standard objectives, those asked for, and those the network sets up or caps."""
    set_up = [name for name, objective in BUILT_IN.items() if objective.is_set_up(network)]
    return tuple(dict.fromkeys([*network.standard_objectives, *asked, *network.limits, *set_up, *network.extra]))


def lane_lengths(design: "Design") -> Floats:
    """Return the length of each of the design's flows. Without split or shortage, each customer has one."""
    return design.network.lanes.distance[Lanes.of(design).both]


def lane_values(design: "Design", names: Sequence[str] = STANDARD) -> Floats:
    """Return objectives × flows: what each flow adds to these sums, handling included."""
    if design.scenarios:
        return _expected_lane_values(design, names)
    known, lanes = objectives_of(design.network), Lanes.of(design)
    return np.array([cast(Sum, known[name]).lane_terms(design.network, lanes) * design.legs.shares for name in names])


def _expected_lane_values(design: "Design", names: Sequence[str]) -> Floats:
    count, values = design.network.num_sites, np.zeros((len(names), len(design.legs.sites)))
    lanes = design.legs.customers * count + design.legs.sites
    for part, chance in zip(design.scenarios, design.network.scenarios.probability, strict=True):
        used = lanes.searchsorted(part.legs.customers * count + part.legs.sites)
        values[:, used] += chance * lane_values(part, names)
    return values


def mean_demand(network: Instance) -> Floats:
    """Return each customer's demand; under scenarios, its expectation."""
    return network.demand if network.scenarios is None else network.scenarios.mean


def mean_distance(design: "Design") -> float | None:
    """Return the distance that dissatisfaction stands for: the mean over all that is served."""
    return ratio(design.dissatisfaction, float(design.legs.quantities.sum()))


def fullest_site(design: "Design") -> tuple[int, float] | None:
    """Return the open site with the highest load over capacity in any scenario, and that share."""
    capacity = design.network.capacity
    limited = [site for site in design.open_sites if 0 < capacity[site] < math.inf]
    if not limited:
        return None
    shares = np.max([part.loads[limited] for part in design.scenarios or [design]], axis=0) / capacity[limited]
    return limited[shares.argmax()], float(shares.max())


def surcharges(design: "Design", objective: str) -> dict[str, float]:
    """Return what rules add to an objective, under names such as "inbound_cost" and "closing_cost"."""
    rules = [rule for rule in design.network.rules if objective in rule.surcharge_names]
    return {rule.surcharge_names[objective]: rule.surcharge(design, objective) for rule in rules}


def parts(design: "Design", name: str) -> dict[str, float]:
    """Return what "cost" or "emissions" is made of, under names such as "fixed_cost" and "transport_cost"."""
    network, total, further = design.network, getattr(design, name), surcharges(design, name)
    fixed = float(getattr(network, f"fixed_{name}")[design.is_open].sum())
    handling = float(getattr(network, f"handling_{name}") @ design.loads)
    transport = total - fixed - handling - sum(further.values())
    transport = transport if transport >= total * FIT else 0.0  # not the rounding's residue
    return {f"fixed_{name}": fixed, f"transport_{name}": transport, f"handling_{name}": handling} | further


def measures(design: "Design", *, within: float | None = None) -> dict[str, Any]:
    """Return the shares, distances, fairness and resilience of a design, by name.

    In a network without distances, the measures of service are left out.
    """
    network = design.network
    found: dict[str, Any] = {"sites_open": len(design.open_sites)}
    for name in ("cost", "emissions"):
        found |= parts(design, name)
        found[f"fixed_{name}_share"] = ratio(found[f"fixed_{name}"], getattr(design, name))
    if network.shortage_cost is not None:
        found["unserved_share"] = design.value("unserved_share")
    if network.has_distances or within is not None:
        found |= _service(design, within)
    found["highest_utilisation"] = None if (fullest := fullest_site(design)) is None else fullest[1]
    found["largest_site_share"] = design.value("largest_site_share") if mean_demand(network).any() else None
    return found


def _service(design: "Design", within: float | None) -> dict[str, Any]:
    network = design.network
    network.require_distances("within")
    quantities, lengths = design.legs.quantities, lane_lengths(design)
    found = {"mean_distance": mean_distance(design)}
    found["longest_distance"] = float(lengths.max(initial=0.0))
    if within is not None:
        reach = checks.amount("within", within) * (1 + FIT)
        found["demand_share_within"] = ratio(
            float(quantities[lengths <= reach].sum()), float(mean_demand(network).sum())
        )
    return found | {"distance_gini": _gini(lengths, quantities)}


def change(design: "Design", baseline: "Design", names: Sequence[str] = ()) -> dict[str, Any]:
    """Return each objective's change from the baseline, as an amount and a share, and what has to move."""
    found: dict[str, Any] = {}
    for name in names or design.network.standard_objectives:
        before, after = baseline.value(name), design.value(name)
        found[f"{name}_change"] = step = difference(after, before)
        found[f"{name}_change_share"] = ratio(step, before) if step else 0.0
    found["sites_opened"] = len(set(design.open_sites) - set(baseline.open_sites))
    found["sites_closed"] = len(set(baseline.open_sites) - set(design.open_sites))
    found["customers_moved"] = int(np.count_nonzero(design.assignment != baseline.assignment))
    return found


def open_shares(network: Instance, designs: Sequence["Design"]) -> Floats:
    """Return, for each site, the share of the designs in which it is open."""
    opened = np.array([site for design in designs for site in design.open_sites], dtype=np.int64)
    return np.bincount(opened, minlength=network.num_sites) / max(len(designs), 1)


def difference(after: float, before: float) -> float:
    """Values that count as equal, infinite ones too, differ by 0."""
    return 0.0 if math.isclose(after, before, rel_tol=EQUAL) else after - before


def ratio(part: float, whole: float) -> float | None:
    return part / whole if 0 < whole < math.inf and math.isfinite(part) else None


def _gini(lengths: Floats, demand: Floats) -> float | None:
    """The mean difference in distance between two units of demand, over twice their mean distance."""
    if not (demand.any() and np.isfinite(lengths).all()):
        return None
    order = np.argsort(lengths)
    lengths, shares = lengths[order], demand[order] / demand.sum()
    mean, reached = float(shares @ lengths), np.cumsum(shares)
    # Each distance counts once for the demand below it, and against it once for the demand above.
    spread = float((shares * (lengths - lengths[0])) @ (2 * reached - shares - 1))
    return max(spread / mean, 0.0) if mean else 0.0
