"""A front grouped by set of open sites. Designs that share their sites differ only in who serves whom."""

from typing import TYPE_CHECKING, Any

from scnd_fast.model import choosing, measures
from scnd_fast.model.design import Design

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
        sites = [front.network.site_ids[site] for site in front[index].open_sites]
        record = {"open_sites": sites, "design": index, "designs": designs}
        for name, column in zip(names, values[designs].T, strict=True):
            record |= {f"{name}_min": float(column.min()), f"{name}_max": float(column.max())}
        found.append(record)
    return found


def changed_sites(after: Design, before: Design) -> tuple[list[str], list[str]]:
    """Return the ids of the sites that open, and of those that close. The designs may be of different networks."""
    now, then = ({one.network.site_ids[site]: None for site in one.open_sites} for one in (after, before))
    return [site for site in now if site not in then], [site for site in then if site not in now]
