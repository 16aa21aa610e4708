"""A network under another demand, which shares its lanes with the original."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from scnd_fast.model import prices
from scnd_fast.model.checks import Floats

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

_SHARED = ("distance", "allowed", "usable", "unrestricted", "site_terms")
_CERTAIN = ("scenarios", "reliability", "limits")


def case_of(network: "Instance", demand: Floats) -> "Instance":
    """The demand is certain in a case, and there are no `limits`: those are on the whole design.

    A lane's own values grow in step with the demand. They are worked out only when they are asked for.
    """
    kind, original = type(network), network.original
    case = object.__new__(kind)
    fields = vars(case)
    fields |= {name: one for name, one in vars(network).items() if type(getattr(kind, name, 0)) is not cached_property}
    fields |= {name: getattr(network, name) for name in _SHARED}
    fields |= dict.fromkeys(_CERTAIN)
    fields.update(
        limits=MappingProxyType({}),
        demand=demand,
        rules=tuple([rule for rule in network.rules if rule.name not in _CERTAIN]),
        lanes=_Lanes(original, demand),
        extra=_Extra(original, demand),
        _original=original,
    )
    return case


class _Lanes:
    def __init__(self, original: "Instance", demand: Floats) -> None:
        self._original, self._demand = original, demand

    def __getattr__(self, name: str) -> Any:
        lanes = self._original.lanes
        value = getattr(lanes, name)
        if name in prices.PER_UNIT:
            value = _grown(value, getattr(lanes, prices.PER_UNIT[name]), self._original.demand, self._demand)
        setattr(self, name, value)
        return value


class _Extra(Mapping[str, Any]):
    def __init__(self, original: "Instance", demand: Floats) -> None:
        self._original, self._demand = original, demand

    def __getitem__(self, name: str) -> Any:
        terms = self._original.extra[name]
        return replace(terms, lane=_grown(terms.lane, terms.lane_unit, self._original.demand, self._demand))

    def __contains__(self, name: object) -> bool:
        return name in self._original.extra

    def __iter__(self) -> Iterator[str]:
        return iter(self._original.extra)

    def __len__(self) -> int:
        return len(self._original.extra)


def _grown(whole: Any, unit: Any, before: Floats, after: Floats) -> Any:
    if whole is None:
        return None
    return prices.grown(whole[:, :], None if unit is None else unit[:, :], before[:, None], after[:, None])
