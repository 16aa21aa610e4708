"""The fields of a network as type checkers see them. A test holds these to the `Field` declarations.

An attribute that is `None` where the network does without it is declared `X | Any`, so that code which knows the
network need not check first.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.objectives.priced import Terms
from scnd_fast.model.plants import Plants
from scnd_fast.model.rules import Rule
from scnd_fast.model.rules.resources import Resource
from scnd_fast.model.scenarios import Scenarios

Values = Any
"""One value for all, a list or an array in the network's order, or a mapping, Series or frame by id."""


class FurtherArguments(TypedDict, total=False):
    """The keywords of `Instance` but for the positions."""

    name: str
    customer_ids: Iterable[Any] | None
    site_ids: Iterable[Any] | None
    circuity: float | None
    miles: bool | None
    distance: Values
    allowed: Values
    demand: Values
    demand_sd: Values
    shortage_cost: Values
    capacity: Values
    min_load: Values
    status: Values
    exclusive_group: Values
    fixed_cost: Values
    closing_cost: Values
    handling_cost: Values
    lane_cost: Values
    lane_unit_cost: Values
    cost_rate: float | None
    fixed_emissions: Values
    handling_emissions: Values
    lane_emissions: Values
    lane_unit_emissions: Values
    emission_rate: float | None
    max_open: int | None
    min_open: int | None
    max_distance: float | None
    service_distance: float | None
    split: bool | None
    reliability: float | None
    limits: Mapping[str, float | None] | None
    extra: Mapping[str, Terms] | None
    resources: Mapping[str, Resource] | None
    plants: Plants | None
    scenarios: Scenarios | None
    own_rules: Iterable[Rule] | None
    money_unit: str | None
    emissions_unit: str | None
    demand_unit: str | None
    distance_unit: str | None


class Arguments(FurtherArguments, total=False):
    """The keywords of `Instance` and of its `replace`."""

    customer_xy: Values
    site_xy: Values
    geographic: bool


class Attributes:
    """What a network reads back."""

    name: str
    customer_ids: tuple[str, ...]
    site_ids: tuple[str, ...]
    customer_xy: Floats | Any
    site_xy: Floats | Any
    geographic: bool
    circuity: float
    miles: bool
    distance: Floats
    allowed: NDArray[np.bool_]
    demand: Floats
    demand_sd: Floats | Any
    shortage_cost: Floats | Any
    capacity: Floats
    min_load: Floats | Any
    status: tuple[str, ...]
    exclusive_group: tuple[str | None, ...] | Any
    fixed_cost: Floats
    closing_cost: Floats | Any
    handling_cost: Floats
    lane_cost: Floats | Any
    lane_unit_cost: Floats | Any
    cost_rate: float
    fixed_emissions: Floats
    handling_emissions: Floats
    lane_emissions: Floats | Any
    lane_unit_emissions: Floats | Any
    emission_rate: float
    max_open: int | Any
    min_open: int
    max_distance: float | Any
    service_distance: float | Any
    split: bool
    reliability: float | Any
    limits: Mapping[str, float]
    extra: Mapping[str, Terms]
    resources: Mapping[str, Resource]
    plants: Plants | Any
    scenarios: Scenarios | Any
    own_rules: tuple[Rule, ...]
    money_unit: str
    emissions_unit: str
    demand_unit: str
    distance_unit: str
