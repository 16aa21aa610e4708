"""Sites that are open and serve no one. Where they cost little, the sets that only add some are too many to visit."""

from collections.abc import Collection, Sequence

from scnd_fast.api.questions.searches import Searches, decided
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.objectives import Sum
from scnd_fast.model.site_sets import placed
from scnd_kernels.tolerance import EQUAL


def without_idle(design: Design, mix: Mix, keep: Collection[int] = ()) -> Design:
    """Close idle sites for as long as the design stays feasible and gets no worse; without any, return it as it is."""
    value = mixed(mix, design)
    for site in sorted(set(design.open_sites) - set(design.legs.sites.tolist()) - set(keep)):
        leaner = placed(design, design.network, set(design.open_sites) - {site})
        if leaner.feasible and mixed(mix, leaner) <= value * (1 + EQUAL / 4):
            design = leaner
    return design


def only_pads(design: Design, better: Design, mix: Mix) -> bool:
    """Whether `better` is as good as the design, both as it is and with that one's further sites open and idle."""
    limit = mixed(mix, design) * (1 + EQUAL / 4)
    if not set(better.open_sites) < set(design.open_sites) or mixed(mix, better) > limit:
        return False
    padded = placed(better, design.network, design.open_sites)
    return padded.feasible and mixed(mix, padded) <= limit


def worth_opening(design: Design, free: Sequence[int], mix: Mix, searches: Searches) -> list[int]:
    """Return some of the free sites; none only if it is proven that adding any of them just pads this design.

    That is so if each can stand idle and lowers nothing by doing so, and if no design improves on this one even with
    all of them open. For that search, caps rise by what those sites add, and rules on the set of sites are lifted.
    """
    network = design.network
    if network.structure.milp_rules:  # nothing says that more open sites leave every flow feasible
        return list(free)
    names = list({**mix, **network.limits})
    loose = network.replace(max_open=None, exclusive_group=None, limits=None)

    def is_harmless(site: int) -> bool:
        padded = placed(design, loose, [*design.open_sites, site])
        return padded.feasible and all(padded.value(name) >= design.value(name) for name in names)

    if doubtful := [site for site in free if not is_harmless(site)]:
        return doubtful
    padded = placed(design, loose, [*design.open_sites, *free])
    adds_up = all(isinstance(network.objective(one), Sum) or padded.value(one) == design.value(one) for one in names)
    caps = {name: cap for name, cap in network.limits.items() if name != "sites_open"}
    fits = all(padded.value(name) <= cap * (1 + EQUAL) for name, cap in caps.items())
    if not (adds_up and fits and padded.feasible):
        return list(free)
    raised = {name: cap + padded.value(name) - design.value(name) for name, cap in caps.items()}
    others = [site for site in range(network.num_sites) if not padded.is_open[site]]
    found = searches.least(decided(loose, padded.open_sites, others, limits=raised), mix, [padded])
    if found.design is None:
        return list(free)
    if mixed(mix, padded) <= found.bound * (1 + EQUAL):
        return []
    return [site for site in free if site in found.design.legs.sites] or list(free)
