"""A result together with what every table, file and page says about it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.model import checks, choosing, measures, site_sets
from scnd_fast.model.checks import Floats
from scnd_fast.model.choosing import Choice, rounded_up
from scnd_fast.model.design import Design
from scnd_fast.model.explanation import Explanation
from scnd_fast.model.goal import Goal
from scnd_fast.model.ranking import Ranking
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports.caveats import caveats
from scnd_fast.reports.quantities import quantity, with_unit
from scnd_fast.reports.text import counted, number, percent
from scnd_kernels.tolerance import EQUAL

SHOWN_DESIGNS = 12
STOPS = {"time_limit": "Stopped at the time limit. ", "interrupted": "Interrupted. ", "heuristic": "Heuristic. "}


@dataclass(frozen=True)
class Overview:
    """A solution counts as a front of one design, so that both share their reports.

    Attributes:
        choice: the recommended design of a front.
        within: the distance within which the share of demand is reported.
        by_sites: lead with the distinct sets of sites, however few designs share them.
    """

    result: Front | Solution
    choice: Choice | None
    within: float | None
    by_sites: bool = False
    explanation: Explanation | None = None
    alternatives: Ranking | None = None

    @cached_property
    def front(self) -> Front:
        result = self.result
        if isinstance(result, Front):
            return result
        return Front(
            network=result.network,
            designs=(result.design,),
            status=result.status,
            eps=math.inf,
            seconds=result.seconds,
            objective_names=tuple(result.goal.mix),
            baseline=result.baseline,
        )

    @property
    def recommended(self) -> int:
        return 0 if self.choice is None else self.choice.index

    @cached_property
    def site_sets(self) -> dict[int, list[int]]:
        """The designs of each set of sites, under the number of the recommended one or of their best compromise."""
        groups = site_sets.groups(self.front)
        pairs = zip(choosing.compromises(self.front, groups), groups, strict=True)
        return {self.recommended if self.recommended in group else index: group for index, group in pairs}

    @property
    def leads_with_sites(self) -> bool:
        """Whether that is asked for, or the designs are too many to list and at least twice their sets of sites."""
        count = len(self.front)
        return self.by_sites or (count > SHOWN_DESIGNS and count >= 2 * len(self.site_sets))

    def shortlist(self, count: int = SHOWN_DESIGNS) -> list[int]:
        """Return well-spread designs with the recommended one; only one for each set of sites, if those lead."""
        if not self.leads_with_sites:
            return choosing.representatives(self.front, count, first=self.recommended)
        leaders = list(self.site_sets)
        among = replace(self.front, designs=tuple(self.front[index] for index in leaders))
        return [leaders[at] for at in choosing.representatives(among, count, first=leaders.index(self.recommended))]

    @property
    def traded_off(self) -> tuple[str, ...]:
        """The objectives of the front, or those in the solution's goal."""
        return self.front.objective_names

    @cached_property
    def objectives(self) -> tuple[str, ...]:
        """Those to show: the standard ones, those traded off, and those that the network sets up or caps."""
        return measures.reported_objectives(self.front.network, self.traded_off)

    @property
    def listed(self) -> list[str]:
        """Those for a narrow table. A design that serves less looks better in all else, so shortage is among them."""
        return [name for name in dict.fromkeys([*self.traded_off, "unserved_share"]) if name in self.objectives]

    @cached_property
    def values(self) -> dict[str, Floats]:
        """For each of `objectives`, every design's value."""
        return dict(zip(self.objectives, measures.values(self.front.designs, self.objectives).T, strict=True))

    @cached_property
    def gaps(self) -> dict[str, Floats]:
        return dict(zip(self.objectives, choosing.relative_gaps(self.front, self.objectives).T, strict=True))

    @cached_property
    def figures(self) -> list[dict[str, Any]]:
        return [self.figures_of(design) for design in self.front]

    def figures_of(self, design: Design) -> dict[str, Any]:
        """Return the design's objectives and measures."""
        objectives = {name: design.value(name) for name in self.objectives}
        return objectives | measures.measures(design, within=self.within)

    def change(self, index: int) -> dict[str, Any]:
        assert self.front.baseline is not None
        return measures.change(self.front[index], self.front.baseline, self.objectives)

    @cached_property
    def notes(self) -> list[str]:
        return list(caveats(self.result))

    @property
    def heading(self) -> str:
        network = self.result.network
        sizes = f"{counted(network.num_customers, 'customer')}, {counted(network.num_sites, 'site')}"
        return sizes if network.max_open is None else f"{sizes}, at most {network.max_open} open"

    @property
    def proof(self) -> str:
        """What is proven, in plain words."""
        result = self.result
        claim = _front_claim(result) if isinstance(result, Front) else _solution_claim(result)
        return STOPS.get(result.status, "") + claim

    @property
    def recommendation(self) -> str:
        if self.choice is None:
            return ""
        short = self.choice.design.value("unserved_share") if "unserved_share" in self.objectives else 0
        warning = f" It leaves {percent(short)} of demand unserved." if short else ""
        return f"Recommended: d{str(self.choice)[1:]}{warning}{self._price_of_abatement}"

    @property
    def _price_of_abatement(self) -> str:
        network, step = self.front.network, choosing.step_from_cheapest(self.front, self.recommended)
        if step is None or not {"cost", "emissions"} <= set(self.traded_off):
            return ""
        money, mass = quantity(network, "cost"), quantity(network, "emissions")
        price = with_unit(number(step["cost_per_unit_avoided"], digits=3), money.unit)
        return (
            f" Against the cheapest design, it pays {price} per {mass.unit or 'unit of emissions'} avoided: "
            f"{money.text(step['extra_cost'])} for {mass.text(step['emissions_avoided'])}."
        )


def overview(
    result: Front | Solution,
    *,
    choice: Choice | None = None,
    within: float | None = None,
    explanation: Explanation | None = None,
    alternatives: Ranking | None = None,
) -> Overview:
    """Check the options. A front's recommended design is its compromise unless another is chosen or explained."""
    reach = None if within is None else checks.amount("within", within)
    if not isinstance(explanation, Explanation | None) or not isinstance(alternatives, Ranking | None):
        raise InputError("explanation and alternatives must be what explain() and alternatives() returned")
    choice = choosing.recommended(result, choice or (explanation.choice if explanation else None))
    shown = Overview(result, choice, reach, explanation=explanation, alternatives=alternatives)
    if explanation is not None and explanation.design != shown.front[shown.recommended]:
        raise InputError("the explanation is of another design than the one that is recommended")
    if alternatives is not None and alternatives[0].network != result.network:
        raise InputError("the alternatives are of another network")
    return shown


def goal_phrase(goal: Goal) -> str:
    """Such as "the least cost"."""
    return f"the least {next(iter(goal.mix))}" if list(goal.mix.values()) == [1] else f"the weights {goal.phrase}"


def _front_claim(front: Front) -> str:
    names = " and ".join(filter(None, [", ".join(front.objective_names[:-1]), front.objective_names[-1]]))
    if front.eps == 0:
        return f"Proven exact: every feasible design is matched or beaten in {names} by a design of this front."
    if math.isfinite(front.eps):
        near = rounded_up(front.eps)
        return f"Proven within {near}: for every feasible design, this front has one at most {near} worse in {names}."
    return "Nothing is proven: these designs are feasible, but better ones may exist."


def _solution_claim(solution: Solution) -> str:
    (name, factor), *others = solution.goal.mix.items()
    named = not others and factor == 1
    unit = quantity(solution.network, name).unit if named else ""
    goal = name if named else f"the sum with weights {solution.goal.phrase}"
    value = f"{goal} is {with_unit(f'{solution.value:,.10g}', unit)}"
    if solution.rank > 1 and math.isfinite(solution.eps):
        near = f" within {rounded_up(solution.eps)}" * (solution.eps > EQUAL)
        return f"Proven{near} to come after {counted(solution.rank - 1, 'other set')} of sites: {value}."
    if solution.eps <= EQUAL:
        return f"Proven optimal: {value}, and no feasible design has less."
    if math.isfinite(solution.eps):
        bound = f"no feasible design has less than {with_unit(f'{solution.lower_bound:,.10g}', unit)}"
        return f"Proven within {rounded_up(solution.eps)} of the optimum: {value}, and {bound}."
    return f"Nothing is proven: {value}, and a better design may exist."
