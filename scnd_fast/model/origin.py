"""How a network was read from its tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    """It is no part of the network's value: networks that differ in origin alone are equal.

    Attributes:
        lines: what became of each table and column.
        warnings: the reasons to think that the network is not the one meant.
        units: what the headers give in brackets, by table and field, such as `{"sites.fixed_cost": "€"}`.
    """

    lines: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
