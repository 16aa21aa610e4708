"""What can be minimised or capped. Each objective is one module here, and one line of `_MODULES`."""

import importlib
from collections.abc import Mapping
from typing import TYPE_CHECKING

from scnd_fast.model.objectives.kinds import Largest, Objective, Sum
from scnd_fast.model.objectives.own import Own, own_field

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

__all__ = ["Largest", "Objective", "Sum"]

_MODULES = (
    "cost",
    "emissions",
    "dissatisfaction",
    "sites_open",
    "longest_distance",
    "demand_share_beyond",
    "largest_site_share",
    "backup_distance",
    "unserved_share",
)
_LOADED = [importlib.import_module(f"{__name__}.{module}").OBJECTIVE for module in _MODULES]

BUILT_IN: Mapping[str, Objective] = {objective.name: objective for objective in _LOADED}
STANDARD = ("cost", "emissions", "dissatisfaction")
"""The objectives of the default front. Every design carries them as attributes."""
STANDARD_SUMS: tuple[Sum, ...] = tuple(objective for objective in _LOADED if objective.name in STANDARD)

OWN_FIELD = own_field(_LOADED)
OBJECTIVE_FIELDS = (*(field for objective in _LOADED for field in objective.fields), OWN_FIELD)


def objectives_of(network: "Instance") -> Mapping[str, Objective]:
    """Return the built-in objectives and the network's own. Some may need what the network lacks."""
    return {**BUILT_IN, **{name: Own(name) for name in network.extra}} if network.extra else BUILT_IN
