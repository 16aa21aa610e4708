"""How far a design may pass one of the `limits`, where flows vary."""

from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum
from scnd_fast.solvers.native import phantom
from scnd_kernels.tolerance import FIT, LIMIT_SLACK, TIE

_SLIGHT = 1e-3  # where flows move a value by less than this share of its cap, the tolerance buys more than crumbs


def slack(network: Instance, name: str) -> float:
    """Flows would spend a tolerance on crumbs, so a value that varies with them gets little."""
    objective = network.objective(name)
    if not isinstance(objective, Sum):
        return FIT if network.split and name == "largest_site_share" else LIMIT_SLACK
    moved = 0.0 if network.plants is None else network.plants.rates(name).max() * network.demand.sum()
    if network.split:
        moved += objective.lane_terms(network).max(axis=1).sum() + phantom.lane_terms(network, {name: 1.0}).sum()
    return TIE if moved > _SLIGHT * network.limits[name] else LIMIT_SLACK
