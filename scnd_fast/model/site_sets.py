"""Sets of open sites: a front grouped by them, what changes between two, and a design's flows on another one."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from scnd_fast.model import choosing, measures
from scnd_fast.model.design import Design, score
from scnd_fast.model.instance import Instance
from scnd_fast.model.scenario_design import ScenarioDesign

if TYPE_CHECKING:
    from scnd_fast.model.results import Front


def groups(front: "Front") -> list[list[int]]:
    """Return the numbers of the designs that open each set of sites, in the order of their first designs."""
    found: dict[tuple[int, ...], list[int]] = {}
    for index, design in enumerate(front):
        found.setdefault(design.open_sites, []).append(index)
    return list(found.values())


def records(front: "Front") -> list[dict[str, Any]]:
    """A set's `design` is its best compromise, measured against the bests of the whole front."""
    if not len(front):
        return []
    grouped, names = groups(front), measures.reported_objectives(front.network, front.objective_names)
    values, found = measures.values(front.designs, names), []
    for designs, index in zip(grouped, choosing.compromises(front, grouped), strict=True):
        record = {"open_sites": list(front[index].open_site_ids), "design": index, "designs": designs}
        for name, column in zip(names, values[designs].T, strict=True):
            record |= {f"{name}_min": float(column.min()), f"{name}_max": float(column.max())}
        found.append(record)
    return found


def changed_sites(after: Design, before: Design) -> tuple[list[str], list[str]]:
    """Return the ids of the sites that open, and of those that close. The designs may be of different networks."""
    now, then = dict.fromkeys(after.open_site_ids), dict.fromkeys(before.open_site_ids)
    return [site for site in now if site not in then], [site for site in then if site not in now]


def placed(design: Design, network: Instance, sites: Iterable[int] | None = None) -> Design:
    """Score a design's flows in a network that differs only in its rules, with these sites open or with its own."""
    if network is design.network and sites is None:
        return design
    opened = sorted(design.open_sites if sites is None else sites)
    if design.scenarios:
        pairs = zip(design.scenarios, network.cases, strict=True)
        return ScenarioDesign(network, [placed(part, case, opened) for part, case in pairs])
    return score(network, opened, design.legs, None if network.plants is None else design.drawn)
