"""What solvers return. Their text, tables and files come from the `presenter`."""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self, cast, overload

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import choosing, measures, site_sets
from scnd_fast.model.appraisal import Appraisal
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.design import Design
from scnd_fast.model.explanation import Explanation
from scnd_fast.model.goal import Goal, Weights
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD
from scnd_fast.model.presenter import presenter
from scnd_fast.model.ranking import Ranking

Status = Literal["proven", "time_limit", "interrupted", "heuristic"]
TieRule = Literal["quick", "exact", "skip"]
_ABOUT_THE_RUN = ("seconds", "statistics", "route", "ties_settled")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Result:
    """What a front and a solution have in common."""

    baseline: Design | None = None
    appraisal: Appraisal | None = None
    route: str = ""
    ties_settled: bool = False

    def with_baseline(self, baseline: Design | None) -> Self:
        """Return a copy whose tables and report show each design's change against today's network."""
        if baseline is not None:
            require_baseline(self._result.network, baseline)
        return replace(self, baseline=baseline)

    def records(self, table: str = "designs", *, within: float | None = None) -> list[dict[str, Any]]:
        """Return the rows of a table, such as "designs", "sites" or "assignments", ready for a data frame.

        Args:
            within: a distance; "designs" then has the share of demand served within it.
        """
        return presenter().records(self, table, within)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one JSON file, network included, that `load_result` reads."""
        presenter().save(self, path)

    def write(
        self,
        folder: str | os.PathLike[str],
        *,
        choice: choosing.Choice | None = None,
        within: float | None = None,
        workbook: bool = False,
        geojson: bool = False,
        figures: str | None = None,
        explanation: Explanation | None = None,
        alternatives: Ranking | None = None,
    ) -> list[Path]:
        """Write the JSON result, the CSV tables and report.html into a folder, and return their paths.

        Args:
            choice: the design to recommend, in place of the best compromise.
            workbook, geojson: also write results.xlsx, or network.geojson for a lat/lon network.
            figures: "png", "svg" or "pdf", to also write the comparison and the network drawing.
            explanation, alternatives: what `explain` and `alternatives` returned, for the report and for tables.
        """
        shown = {"choice": choice, "within": within, "explanation": explanation, "alternatives": alternatives}
        return presenter().write(self, folder, shown, workbook=workbook, geojson=geojson, figures=figures)

    @property
    def _result(self) -> "Front | Solution":
        return cast("Front | Solution", self)

    def __eq__(self, other: object) -> bool:
        """Results are equal if they say the same, however long the searches took and whatever work they did."""
        if not isinstance(other, _Result) or type(other) is not type(self):
            return NotImplemented
        names = [one.name for one in fields(self) if one.name not in _ABOUT_THE_RUN]
        return self is other or all(getattr(self, name) == getattr(other, name) for name in names)

    def __hash__(self) -> int:
        return hash((self._result.network, self._result.status, self._result.objective_names))

    def __str__(self) -> str:
        return presenter().text(self)

    def _repr_html_(self) -> str:
        return presenter().html(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Front(_Result):
    """Designs of which none dominates another.

    They are sorted by cost, then emissions, then dissatisfaction; with any other objective, by `values`.

    Attributes:
        eps: proven: for every feasible design, one of these is within 1 + eps of it in all of
            `objective_names` at once. `inf` when nothing is proven.
        objective_names: the objectives that the front trades off, in the order asked for.
        seconds: the time of the search, without compilation.
        statistics: counts of the work done. The keys may change between releases.
        route: the method that ran, in a line.
        ties_settled: no design that equals one of these in `objective_names` beats it in the standard objectives.
        baseline: today's design, if one was given to compare with.
        appraisal: what `appraise` found, if this front came from it.
    """

    network: Instance
    designs: tuple[Design, ...]
    status: Status
    eps: float
    seconds: float
    objective_names: tuple[str, ...] = STANDARD
    statistics: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def objectives(self) -> Floats:
        """Designs × 3: cost, emissions and dissatisfaction."""
        rows = [(design.cost, design.emissions, design.dissatisfaction) for design in self.designs]
        return frozen(np.array(rows).reshape(-1, 3))

    @cached_property
    def values(self) -> Floats:
        """Designs × `objective_names`."""
        return frozen(measures.values(self.designs, self.objective_names))

    @property
    def open_shares(self) -> dict[str, float]:
        """For each site's id, the share of the designs in which it is open."""
        return dict(zip(self.network.site_ids, measures.open_shares(self.network, self.designs).tolist(), strict=True))

    def choose(
        self,
        *,
        minimise: str | None = None,
        weights: Weights | None = None,
        scale: Weights | None = None,
        carbon_price: float | None = None,
        caps: Mapping[str, float] | None = None,
    ) -> choosing.Choice:
        """Pick a design. With no argument, the compromise: its largest relative gap to a best value is least.

        Args:
            minimise: the name of one objective.
            weights, scale: minimise the sum of weight × objective / scale, as `solve` does.
            carbon_price: minimise cost + price × emissions.
            caps: such as `{"emissions": 900}`. Given alone, the first objective without a cap is minimised.

        Raises:
            InfeasibleError: it is proven that no feasible design meets the caps.
            NoDesignError: no design of this front meets them, but another one might.
        """
        goal: dict[str, Any] = {"minimise": minimise, "weights": weights, "scale": scale, "carbon_price": carbon_price}
        return choosing.choose(self, choosing.make_preference(self.network, self.objective_names, caps=caps, **goal))

    def representatives(self, count: int = 5) -> dict[int, Design]:
        """Return well-spread designs by number: the compromise, each objective's best, then the most unlike those."""
        return {index: self.designs[index] for index in choosing.representatives(self, count)}

    def networks(self) -> list[dict[str, Any]]:
        """Return a record for each distinct set of open sites, with its designs and the range of each objective."""
        return site_sets.records(self)

    def abatement(self, *, by_sites: bool = False) -> list[dict[str, Any]]:
        """Return the cost per unit of emissions avoided between neighbouring cost-emissions designs, as records.

        Args:
            by_sites: step from one set of open sites to the next, past the designs that only reassign customers.
        """
        return choosing.abatement(self, by_sites=by_sites)

    def __repr__(self) -> str:
        return f"Front({len(self)} designs, status={self.status!r}, eps={self.eps:.6g})"

    def __len__(self) -> int:
        return len(self.designs)

    def __iter__(self) -> Iterator[Design]:
        return iter(self.designs)

    @overload
    def __getitem__(self, index: int) -> Design: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Design, ...]: ...
    def __getitem__(self, index: int | slice) -> Design | tuple[Design, ...]:
        return self.designs[index]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(_Result):
    """The best design found for one objective or one weighted sum.

    Attributes:
        value: the sum of weight × objective / scale; for a named objective, that objective.
        lower_bound: proven: no feasible design has a lower value.
        objective_names: what `weights` and `scale` run over.
        rank: its place among `alternatives`. Above 1, `lower_bound` leaves out the sets of sites that come before it.
    """

    design: Design
    value: float
    lower_bound: float
    status: Status
    seconds: float
    weights: tuple[float, ...] = (1.0, 0.0, 0.0)
    scale: tuple[float, ...] = (1.0, 1.0, 1.0)
    rank: int = 1
    objective_names: tuple[str, ...] = STANDARD
    statistics: Mapping[str, int] = field(default_factory=dict)

    @property
    def network(self) -> Instance:
        return self.design.network

    @property
    def goal(self) -> Goal:
        return Goal(self.weights, self.scale, self.objective_names)

    @property
    def eps(self) -> float:
        """Proven: `value` is within 1 + eps of the optimum."""
        if self.value <= self.lower_bound:
            return 0.0
        return self.value / self.lower_bound - 1 if self.lower_bound > 0 else math.inf

    def __repr__(self) -> str:
        bounds = f"value={self.value:.8g}, lower_bound={self.lower_bound:.8g}"
        return f"Solution({bounds}, status={self.status!r}, design={self.design!r})"


@dataclass(frozen=True)
class Progress:
    """What a running search has so far: the number of designs, the proven eps and the elapsed time.

    Attributes:
        value, bound: in `solve`, once there is a design: its value, and a proven lower bound.
    """

    designs: int
    eps: float
    seconds: float
    value: float | None = None
    bound: float | None = None


def require_baseline(network: Instance, baseline: Design) -> None:
    """Raise unless designs of the network can be compared with this one. It may break rules."""
    if not isinstance(baseline, Design) or baseline.network != network:
        raise InputError("the baseline must be a design of the same network, such as evaluate(network, assignment)")
    if not math.isfinite(baseline.cost):
        customer, index, _ = baseline.flows[np.isinf(measures.lane_lengths(baseline)).argmax()]
        site = network.site_ids[index]
        raise InputError(
            f"the baseline serves customer {network.customer_ids[customer]!r} from site {site!r}, "
            "but the network has no distance for that lane"
        )
