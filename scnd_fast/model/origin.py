"""How a network was read from its tables."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Origin:
    """It is no part of the network's value: networks that differ in origin alone are equal.

    Attributes:
        lines: what became of each table and column.
        warnings: the reasons to think that the network is not the one meant.
        candidates: how many sites were proposed among the customers' positions, for want of a table of sites.
    """

    lines: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    candidates: int = 0
