"""How a network was read from its tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    """It is no part of the network's value: networks that differ in origin alone are equal.

    Attributes:
        lines: what became of each table and column.
        warnings: the reasons to think that the network is not the one meant.
        candidates: how many sites were proposed among the customers' positions, for want of a table of sites.
        columns: by table, header and id, the text in the columns that are no field, such as a region. It is not saved.
    """

    lines: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    candidates: int = 0
    columns: Mapping[str, Mapping[str, Mapping[str, str]]] = field(default_factory=dict, compare=False, repr=False)
