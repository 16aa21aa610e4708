"""Every field of a network: those that any network has, and those that the objectives and rules declare.

Ids and positions give the tables their shape, and are not fields.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.field import Family, Field, Table
from scnd_fast.model.lanes import LaneTable
from scnd_fast.model.objectives import OBJECTIVE_FIELDS
from scnd_fast.model.registry import OWN_RULES, RULES
from scnd_fast.model.units import UNIT_FIELDS

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


def _allowed(allowed: Any, network: "Instance") -> NDArray[np.bool_]:
    if allowed is None:
        return frozen(np.ones((network.num_customers, network.num_sites), dtype=np.bool_))
    return checks.switches("allowed", allowed, network.axes("lanes"))


def _distance(distance: Any, network: "Instance") -> Floats | LaneTable:
    if not network.has_distances:
        return np.broadcast_to(np.nan, network.allowed.shape)
    if isinstance(distance, LaneTable):
        return distance.checked("distance", network.axes("lanes"), may_be_infinite=~network.allowed)
    return checks.amounts("distance", distance, network.axes("lanes"), may_be_infinite=~network.allowed)


CIRCUITY = Field(
    "circuity", "settings", "factor on distances that come from positions", default=1.0, flag="FACTOR", version=1
)
MILES = Field(
    "miles",
    "settings",
    "distances between latitudes and longitudes are in miles",
    kind="switch",
    default=False,
    flag="SWITCH",
    version=3,
)
_OWN = (
    Field("name", "settings", "the network's title", kind="text", default="", version=1),
    CIRCUITY,
    MILES,
    Field("allowed", "lanes", "false bans the lane", kind="switch", default=True, version=1, check=_allowed),
    Field(
        "distance",
        "lanes",
        "the lane's length",
        synonyms=("dist", "km", "miles", "distancekm", "distancemiles", "roaddistance"),
        version=1,
        check=_distance,
    ),
    Field(
        "demand",
        "customers",
        "what the customer needs",
        synonyms=("quantity", "qty", "volume", "annualdemand"),
        required=True,
        flag="AMOUNT",
        version=1,
    ),
    *UNIT_FIELDS,
)

_OF_RULES = (*(field for rule in RULES for field in rule.fields), OWN_RULES)
FIELDS = {field.name: field for field in (*_OWN, *OBJECTIVE_FIELDS, *_OF_RULES)}
"""By name, in the order in which they are checked."""

PLACES = ("customer_ids", "site_ids", "customer_xy", "site_xy", "geographic")
# Files and the fingerprints of recorded sweeps list these in this order. Later fields follow them.
_VERSION_1 = (
    "distance demand capacity fixed_cost fixed_emissions max_open cost_rate emission_rate lane_cost lane_emissions "
    "handling_cost handling_emissions status min_open allowed max_distance limits name"
)
ARGUMENTS = tuple(dict.fromkeys([*_VERSION_1.split(), *PLACES, *FIELDS]))
"""What `Instance` takes."""


def declared(table: Table | None = None, settings: Mapping[str, Any] | None = None) -> tuple[Field, ...]:
    """Return the fields of a table, or of all tables, as files hold them.

    Args:
        settings: those read so far, by name or by column. Some, such as `extra_objectives`, bring further fields.
    """
    fields = (FIELDS[name] for name in ARGUMENTS if name in FIELDS)
    return tuple(one for field in fields for one in field.in_files(settings or {}) if table in (None, one.table))


def declared_for(network: "Instance", table: Table | None = None) -> tuple[Field, ...]:
    """Return the fields that a file of this network has."""
    return declared(
        table, {name: field.value_in(network) for name, field in FIELDS.items() if isinstance(field, Family)}
    )


def fold(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn values by the names of `declared` fields, ids and positions into arguments of `Instance`."""
    arguments = {name: values[name] for name in PLACES if name in values}
    for field in FIELDS.values():
        arguments |= field.folded(values)
    return arguments


def as_arguments(network: "Instance", changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of `network.replace` for changes that may go by their names in files and flags."""
    settings = {field.column: field for field in declared_for(network, "settings")}
    arguments: dict[str, Any] = {}
    for name, value in changes.items():
        if (field := settings.get(name)) is None:
            arguments[name] = value
        else:
            owner = field.name.partition(".")[0]
            arguments[owner] = field.changed(arguments.get(owner, getattr(network, owner)), value)
    return arguments


def format_version(network: "Instance", *, in_tables: bool = False) -> int:
    """Return the oldest file format that can hold the network. Tables had the lanes' amounts per unit before JSON."""
    if network.own_rules:
        raise InputError("a network with own_rules cannot be saved, as they are code; replace(own_rules=None) can be")
    used = [field for field in declared_for(network) if field.version > 1 and field.is_set(network)]
    newer = [2 if in_tables and field.column.startswith("unit_") else field.version for field in used]
    return max(newer, default=1 if network.has_distances else 2)
