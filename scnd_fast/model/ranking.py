"""What `alternatives` returns."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from scnd_fast.model import measures, site_sets
from scnd_fast.model.presenter import presenter

if TYPE_CHECKING:
    from scnd_fast.model.results import Solution


class Ranking(list["Solution"]):
    """A solution for each of the best sets of open sites, best first.

    Attributes:
        complete: fewer were found than were asked for, and it is proven that there are no more.
    """

    def __init__(self, solutions: Iterable["Solution"], *, complete: bool) -> None:
        super().__init__(solutions)
        self.complete = complete

    @property
    def shared_sites(self) -> list[str]:
        """The ids of the sites that all of them open."""
        first, *others = (solution.design for solution in self)
        return [first.network.site_ids[at] for at in first.open_sites if all(one.is_open[at] for one in others)]

    def records(self) -> list[dict[str, Any]]:
        """Return a row for each set of sites, with what it changes against the best."""
        best, rows = self[0], []
        names = measures.reported_objectives(best.network, best.goal.mix)
        for solution in self:
            design = solution.design
            opens, closes = site_sets.changed_sites(design, best.design)
            row: dict[str, Any] = {"rank": solution.rank, "value": solution.value}
            row |= {"penalty": measures.difference(solution.value, best.value), "eps": solution.eps}
            row |= {"status": solution.status, **{name: design.value(name) for name in names}}
            rows.append(row | {"open_sites": list(design.open_site_ids), "opens": opens, "closes": closes})
        return rows

    def __str__(self) -> str:
        return presenter().text(self)

    def _repr_html_(self) -> str:
        return presenter().html(self)
