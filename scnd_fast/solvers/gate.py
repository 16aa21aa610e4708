"""The check that every result passes, whichever engine made it. A failure here is a fault of the library."""

import math
from collections.abc import Sequence
from itertools import chain
from weakref import WeakKeyDictionary

import numpy as np

from scnd_fast.errors import SolverError
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.scenario_design import AssignedDesign
from scnd_fast.model.structure import LoadRow, Structure
from scnd_fast.solvers.fronts import points_of
from scnd_kernels.feasibility import Rules, first_in_doubt
from scnd_kernels.shadows import worst_gap
from scnd_kernels.tolerance import EQUAL

_LEGS_AT_ONCE = 1 << 20
_NO_CUSTOMERS, _NO_SHARES = np.empty(0, np.int64), np.empty(0)
_rules: WeakKeyDictionary[Structure, Rules] = WeakKeyDictionary()


def check_designs(network: Instance, designs: Sequence[Design]) -> None:
    """Raise unless each design was scored on this very network, and keeps all its rules and caps.

    A kernel clears the designs that are well within every rule of the structure. The rules themselves judge the rest.
    """
    structure, doubtful = network.structure, []
    if structure.milp_rules or (designs and "violations" in vars(designs[0])):
        doubtful = list(designs)
    else:
        step = _LEGS_AT_ONCE // structure.demands.amounts.size + 1
        for first in range(0, len(designs), step):
            doubtful += _in_doubt(structure, designs[first : first + step])
        for name, cap in structure.caps.items():
            doubtful += [design for design in designs if design.value(name) > cap * (1 + EQUAL)]
    for design in designs:
        if design.network is not network:
            raise SolverError("the search returned a design of another network")
    for design in doubtful:
        if design.violations:
            raise SolverError(f"the search returned a design that breaks a rule ({design.violations[0]})")


def check_claim(goals: Sequence[Mix], designs: Sequence[Design], eps: float, known: Sequence[Design]) -> None:
    """Raise unless the designs cover all known ones within 1 + eps, as is claimed of every design."""
    if known and eps < math.inf:
        held, points = (np.minimum(points_of(some, goals), 1e300) for some in (designs, known))
        if worst_gap(held, points) + 1 > (1 + eps) * (1 + 3 * EQUAL):
            claim = f"a factor of 1 + {eps:.6g}" if designs else "that there is no design"
            raise SolverError(f"the search claimed {claim}, which a known design refutes")


def _in_doubt(structure: Structure, designs: Sequence[Design]) -> Sequence[Design]:
    """Return the designs from the first that the kernel cannot clear."""
    if (rules := _rules.get(structure)) is None:
        rules = _rules[structure] = _rules_of(structure)
    count = len(rules.need)
    sizes = np.array([len(design.open_sites) for design in designs])
    opened = np.fromiter(chain.from_iterable([design.open_sites for design in designs]), np.int64)
    if structure.flows_vary:
        parts = [part for design in designs for part in (design.scenarios or [design])]
        if structure.demands.held or (structure.plants is not None and not _are_supplied(structure, parts)):
            return designs
        customers, sites, _, shares = map(np.concatenate, zip(*(part.legs for part in parts), strict=True))
        ends = np.cumsum([len(part.legs.sites) for part in parts])
    elif structure.demands.mean is structure.network.demand:
        sites = np.concatenate([one.assignment for one in designs])
        customers = _NO_CUSTOMERS
        shares = _NO_SHARES
        ends = _NO_CUSTOMERS
    elif all(isinstance(design, AssignedDesign) for design in designs):
        sites = np.concatenate([design.assignments[:count].ravel() for design in designs])  # type: ignore[attr-defined]
        customers, shares, ends = _NO_CUSTOMERS, _NO_SHARES, _NO_CUSTOMERS
    else:
        return designs
    return designs[first_in_doubt(rules, sizes, opened, ends, customers, sites, shares) :]


def _are_supplied(structure: Structure, parts: Sequence[Design]) -> bool:
    plants = structure.plants
    assert plants is not None
    drawn, loads = np.array([part.drawn for part in parts]), np.array([part.loads for part in parts])
    balanced = abs(drawn.sum(axis=1) - loads) <= loads * EQUAL / 2
    within = drawn.sum(axis=2) <= plants.supply * (1 + EQUAL / 2)
    return bool(balanced.all() and within.all() and not drawn[:, ~plants.allowed].any())


def _rules_of(structure: Structure) -> Rules:
    """A row with a variance is followed by that variance, whose root counts on top."""
    rows, needs, least, most = [LoadRow(structure.capacity), *structure.load_rows], [], [], []
    unlimited, margin = np.full(len(structure.states), math.inf), 0.75 * structure.load_tolerance
    rooted = []
    for row in rows:
        need = row.needs(structure.demands)
        needs.append(need)
        least += [row.bound * (1 - margin) if row.is_least else -unlimited] * need.shape[1]
        most += [unlimited if row.is_least else row.bound * (1 + margin)] * need.shape[1]
        rooted += [False] * need.shape[1]
        if row.variance is not None:
            needs.append(row.variance[None, None])
            least, most, rooted = [*least, -unlimited], [*most, unlimited], [*rooted, True]
    factors = [np.empty((0, len(unlimited))), *(rows.factors for rows in structure.site_rows)]
    return Rules(
        usable=np.ascontiguousarray(structure.usable),
        optional=structure.optional,
        states=structure.states,
        min_open=structure.min_open,
        max_open=structure.max_open,
        whole=structure.whole,
        factors=np.concatenate(factors, dtype=np.float64),
        least_sums=np.array([rows.least for rows in structure.site_rows for _ in rows.factors], np.float64),
        need=np.concatenate(needs, axis=1),
        least=np.array(least),
        most=np.array(most),
        is_variance=np.array(rooted),
        is_open=np.empty(len(unlimited), np.bool_),
        loads=np.empty((len(rooted), len(unlimited))),
        served=np.empty(len(structure.optional)),
    )
