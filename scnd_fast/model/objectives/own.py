"""The user's own objectives, which a network holds in `extra`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from scnd_fast.errors import InputError
from scnd_fast.model import prices
from scnd_fast.model.field import Family, Field
from scnd_fast.model.objectives.kinds import Objective
from scnd_fast.model.objectives.priced import Priced, Terms, checked_rate

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

# An objective's name heads a column in the lanes and in the results, where these are taken.
_COLUMNS = (
    "fingerprint format objective objectives parameters points proven_eps repeat version "
    "allowed assignment capacity customer customers demand design designs distance distance_gini eps input "
    "highest_utilisation load lower_bound mean_distance message method open open_share open_sites recommended "
    "flows inbound plant probability quantity scenario repeats seconds site status time unserved "
    "utilisation value values"
)


class Own(Priced):
    def __init__(self, name: str) -> None:
        self.name = self.label = self.heading = name

    def terms(self, network: "Instance") -> Terms:
        return network.extra[self.name]


def own_field(built_in: Iterable[Objective]) -> Family:
    """Declare `extra`, whose names must not be mistaken for those of the built-in objectives or of their fields."""
    taken = set(_COLUMNS.split())
    for objective in built_in:
        taken |= {objective.name, *(field.column for field in objective.fields)}

    def check(records: Mapping[str, Terms], network: "Instance") -> Mapping[str, Terms]:
        seen = set(taken)
        records = {
            name: replace(terms, lane=prices.with_units(terms.lane, terms.lane_unit, network.demand))
            for name, terms in records.items()
        }
        for name, terms in records.items():
            if clash := seen & {name.lower(), f"{name.lower()}_rate"}:
                raise InputError(f"an objective of your own cannot be called {name!r}, as {min(clash)!r} is taken")
            seen.add(name.lower())
            checked_rate(f"{name}_rate", terms.rate, terms.lane, network)
        return records

    return Family(
        "extra",
        "settings",
        "objectives of your own; for risk, from fixed_risk, handling_risk, the lanes' risk and risk_rate",
        column="extra_objectives",
        flag="NAMES",
        check=check,
        record=Terms,
        parts=(
            Field("fixed", "sites", "counted when the site is open", column="fixed_{}", default=0.0),
            Field("handling", "sites", "per unit of demand served there", column="handling_{}", default=0.0),
            Field("lane", "lanes", "for the customer's whole demand, in place of the rate", column="{}"),
            Field("rate", "settings", "per unit of demand and of distance", column="{}_rate", default=0.0),
            Field("lane_unit", "lanes", "per unit of demand, in place of the rate", column="unit_{}", version=3),
        ),
    )
