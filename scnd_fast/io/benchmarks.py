"""Readers for the published benchmark sets. docs/benchmark-formats.md gives the layouts."""

import math
import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.source import encoding_of, read_bytes
from scnd_fast.model.checks import LARGEST, Floats
from scnd_fast.model.instance import Instance, built
from scnd_fast.model.lanes import require_size

_WORD = re.compile(r"\S+")
_KONG_COLUMNS = ("id", "demand", "x", "y", "flag", "fixed cost", "capacity")
_KONG_HEADER = re.compile(r"\S*id \S+ \S*x \S*y \S+ \S+ \S*cap\S*", re.IGNORECASE)  # the files spell them differently


def read_holmberg(path: Path) -> Instance:
    numbers = _Numbers(path, "holmberg")
    sites, customers = numbers.count("sites"), numbers.count("customers")
    numbers.require_size(customers, sites)
    capacity, fixed_cost = numbers.take("the capacities and fixed costs", sites, 2).T
    demand = numbers.take("the demands", customers)
    cost = numbers.take("the lane costs", sites, customers).T
    return numbers.network(**_lanes(cost, demand), capacity=capacity, fixed_cost=fixed_cost)


def read_diaz(path: Path) -> Instance:
    numbers = _Numbers(path, "diaz")
    customers, sites = numbers.count("customers"), numbers.count("sites")
    numbers.require_size(customers, sites)
    cost = numbers.take("the lane costs", customers, sites)
    demand = numbers.take("the demands", customers)
    fixed_cost, capacity = numbers.take("the fixed costs", sites), numbers.take("the capacities", sites)
    return numbers.network(**_lanes(cost, demand), capacity=capacity, fixed_cost=fixed_cost)


def read_orlib(path: Path) -> Instance:
    numbers = _Numbers(path, "orlib")
    sites, customers = numbers.count("sites"), numbers.count("customers")
    numbers.require_size(customers, sites)
    if numbers.words[2:3] == ["capacity"]:
        numbers.fail(2, "this file leaves the capacity to you; replace each word 'capacity' with a number")
    capacity, fixed_cost = numbers.take("the capacities and fixed costs", sites, 2).T
    rows = numbers.take("the demands and lane costs", customers, 1 + sites)
    return numbers.network(**_lanes(rows[:, 1:], rows[:, 0]), capacity=capacity, fixed_cost=fixed_cost)


def read_pmedcap(path: Path) -> Instance:
    numbers = _Numbers(path, "pmedcap")
    numbers.take("the problem's number and optimum", 2)
    points, medians = numbers.count("points"), numbers.count("medians")
    numbers.require_size(points, points)
    (capacity,) = numbers.take("the capacity", 1)
    rows = numbers.take("the points", points, 4, signed=(1, 2))
    ids, xy = numbers.words[5 : 5 + 4 * points : 4], rows[:, 1:3]
    # The square root of a perfect square is exact, so the floor never lands one too low.
    cost = np.floor(np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in xy.T)))
    return numbers.network(
        **_lanes(cost, rows[:, 3]),
        capacity=capacity,
        max_open=medians,
        customer_ids=ids,
        site_ids=ids,
        customer_xy=xy,
        site_xy=xy,
    )


def read_voptlib(path: Path) -> Instance:
    numbers = _Numbers(path, "voptlib")
    customers, sites = numbers.count("customers"), numbers.count("sites")
    numbers.require_size(customers, sites)
    return numbers.network(
        lane_cost=numbers.take("the first objective's lane costs", customers, sites),
        lane_emissions=numbers.take("the second objective's lane costs", customers, sites),
        fixed_cost=numbers.take("the first objective's fixed costs", sites),
        fixed_emissions=numbers.take("the second objective's fixed costs", sites),
        distance=np.zeros((customers, sites)),
        demand=1,
    )


def read_kong(path: Path) -> Instance:
    numbers, width = _Numbers(path, "kong"), len(_KONG_COLUMNS)
    seen = 0
    for line in numbers.text.split("\n"):
        if (found := len(line.split())) not in (0, width):
            numbers.fail(seen, f"the row has {found} values; it needs {width}: {', '.join(_KONG_COLUMNS)}")
        seen += found
    if not any(map(_is_number, numbers.words[:width])):
        if not _KONG_HEADER.fullmatch(" ".join(numbers.words[:width])):
            numbers.fail(0, f"the header does not name these columns in this order: {', '.join(_KONG_COLUMNS)}")
        numbers.position = width
    ids = np.array(numbers.words[numbers.position :: width])
    rows = numbers.take("the rows", len(ids), width, signed=(2, 3))
    _, demand, _, _, _, fixed_cost, capacity = rows.T
    is_site, xy = capacity > 0, rows[:, 2:4] / 1000
    numbers.require_size(len(rows), int(is_site.sum()))
    return numbers.network(
        customer_xy=xy,
        site_xy=xy[is_site],
        demand=demand,
        capacity=capacity[is_site],
        fixed_cost=fixed_cost[is_site],
        cost_rate=1,
        emission_rate=0,
        customer_ids=ids,
        site_ids=ids[is_site],
    )


READERS: dict[str, Callable[[Path], Instance]] = {
    "holmberg": read_holmberg,
    "diaz": read_diaz,
    "orlib": read_orlib,
    "pmedcap": read_pmedcap,
    "voptlib": read_voptlib,
    "kong": read_kong,
}


def _lanes(cost: Floats, demand: Floats) -> dict[str, Any]:
    """Keep the published costs exactly, with the distances that give them at a cost rate of 1.

    No distance gives a cost to a customer without demand; its distances are its costs.
    """
    with np.errstate(over="ignore"):
        distance = cost / np.where(demand > 0, demand, 1)[:, None]
    return {"lane_cost": cost, "distance": distance, "demand": demand, "cost_rate": 1, "emission_rate": 0}


class _Numbers:
    """The words of a file, taken in order. Every complaint names the file, and the line where there is one."""

    def __init__(self, path: Path, layout: str) -> None:
        self.path, self.layout = Path(path), layout
        self.text = _read(self.path)
        self.words = self.text.split()
        if not self.words:
            self.fail(None, "the file is empty")
        self.position = 0

    def fail(self, position: int | None, cause: str) -> NoReturn:
        place = str(self.path)
        if position is not None:
            word = next(islice(_WORD.finditer(self.text), min(position, len(self.words) - 1), None))
            line = self.text.count("\n", 0, word.start()) + 1
            place += f", line {line}"
        raise InputError(f"{place}: {cause} (read as {self.layout})") from None

    def take(self, what: str, *shape: int, signed: tuple[int, ...] = ()) -> Floats:
        """Return the next numbers in this shape. Only the columns in `signed` may be negative."""
        start, size = self.position, math.prod(shape)
        words = self.words[start : start + size]
        if len(words) < size:
            self.fail(start + size, f"the file ends in {what}, after {len(words):,} of {size:,} numbers")
        try:
            values = np.fromiter(map(float, words), np.float64, size).reshape(shape)
        except ValueError:
            at = next(at for at, word in enumerate(words) if not _is_number(word))
            self.fail(start + at, f"{words[at][:40]!r} in {what} is not a number")
        least = np.zeros(shape[-1])
        least[list(signed)] = -LARGEST
        for at in np.flatnonzero(~((values >= least) & (values <= LARGEST)))[:1]:
            fault = "is negative" if -LARGEST <= values.flat[at] < 0 else f"is not a finite number up to {LARGEST:g}"
            self.fail(start + at, f"{words[at][:40]!r} in {what} {fault}")
        self.position += size
        return values

    def count(self, what: str) -> int:
        (value,) = self.take(f"the number of {what}", 1)
        if value < 1 or value % 1:
            self.fail(self.position - 1, f"the number of {what} is {value:g}; it must be a whole number of at least 1")
        return int(value)

    def require_size(self, customers: int, sites: int) -> None:
        try:
            require_size(customers, sites)
        except InputError as error:
            self.fail(None, str(error))

    def network(self, **fields: Any) -> Instance:
        """Build the network, once the whole file is used: a surplus means a wrong header or a wrong format."""
        if surplus := len(self.words) - self.position:
            self.fail(self.position, f"the data should end here, but {surplus:,} more values follow")
        try:
            return built({"name": self.path.stem, **fields})
        except InputError as error:
            self.fail(None, str(error))


def _read(path: Path) -> str:
    raw = read_bytes(path)
    # Published files end in NUL padding or DOS's end-of-file byte, some with leftovers behind it.
    text = re.split("[\0\x1a]", raw.decode(encoding_of(raw) or "utf-8", errors="replace"), maxsplit=1)[0]
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
