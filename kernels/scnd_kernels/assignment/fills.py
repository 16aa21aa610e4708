"""Tables of what it costs a site to end up nearly full.

When all sites together have little room to spare, none may be left with more than that. A knapsack that knows this
bounds far better than one that may stop short, and it cannot use dominance, so its table is dense.

At any price per unit of room, a site's *plain* packing takes the lanes that earn more than that price. Any other one
*flips* some lanes, and loses their priced earnings and the price of the room that stays empty. A table maps the
*residue*, which is the room less the plain packing of some lanes, to the least such loss over those lanes.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import Floats, Ints
from scnd_kernels.simd import WIDTH, Singles, load, smaller, splat, store
from scnd_kernels.tolerance import SINGLE

CELLS_PER_DEMAND = 512  # at most, for the largest customer
LONGEST = 8192
MARGIN = 4 * (CELLS_PER_DEMAND + WIDTH)  # a table outgrows its share by less than this before it is trimmed
START, LENGTH, FIRST_CELL = range(3)  # columns of `Fills.spans`

# Entries of `Fills.frame`.
PER_ROOM = 0  # cells per unit of room
BLURRED = 1  # 0 if every demand is a whole number of cells
CENTRE = 2  # a table that is too long keeps the cells near this residue
LEEWAY = 3  # the loss from which nothing matters


class Fills(NamedTuple):
    """Each cell holds a lower bound for all residues in it. A table's end cells also stand for all beyond them."""

    cells: Singles
    spans: Ints  # (tables, 3)
    padded: Singles  # scratch: one table with its end cells repeated
    frame: Floats  # (4,)
    sizes: Ints  # (2,), the cells in use, and the most for one table


def new_fills(tables: int) -> Fills:
    return Fills(
        np.empty(min(tables * LONGEST, max(tables * 64, 1 << 22)) + MARGIN, np.float32),
        np.empty((tables, 3), np.int64),
        np.empty(LONGEST + MARGIN, np.float32),
        np.zeros(4),
        np.zeros(2, np.int64),
    )


@inline
def choose_grid(fills: Fills, demands: Floats) -> None:
    """One cell per unit if the demands are whole and small. Any other grid blurs each flip by a cell."""
    largest, whole = 0.0, True
    for demand in demands:
        largest, whole = max(largest, demand), whole & (demand == np.floor(demand))
    per_room = 2.0 ** np.floor(np.log2(CELLS_PER_DEMAND / max(largest, 1e-280)) - 1e-9)
    fills.frame[PER_ROOM] = min(per_room, 1.0) if whole else per_room
    fills.frame[BLURRED] = not whole or per_room < 1


@inline
def clear(fills: Fills, tables: int) -> None:
    """Forget all tables, and share the storage among so many new ones."""
    fills.sizes[0] = 0
    fills.sizes[1] = min((len(fills.cells) - MARGIN) // tables, LONGEST)


class Table(NamedTuple):
    """One table's numbers, read once for a loop over many residues."""

    cells: Singles
    per_room: float
    first_cell: float
    last: float


@inline
def table_of(fills: Fills, table: int) -> Table:
    span = fills.spans[table]
    return Table(fills.cells[span[START] :], fills.frame[PER_ROOM], float(span[FIRST_CELL]), span[LENGTH] - 1.0)


@inline
def read(table: Table, residue: float) -> float:
    """A lower bound on the loss, before the allowance of `rounding`."""
    cell = min(max(np.floor(residue * table.per_room) - table.first_cell, 0.0), table.last)
    return np.float64(table.cells[np.uint32(np.int32(cell))])


@inline
def look_up(fills: Fills, table: int, residue: float) -> float:
    return read(table_of(fills, table), residue)


@inline
def rounding(flips: int) -> float:
    """The factor that makes up for float32 sums over so many lanes."""
    return 1 - (flips + 4) * SINGLE


@helper
def start_table(fills: Fills, table: int, price: float, waste: float, impossible: float) -> None:
    """Write the table of no lanes: a residue from 0 to `waste` stays empty, and any other is `impossible`."""
    per_room, start, longest = fills.frame[PER_ROOM], fills.sizes[0], fills.sizes[1]
    last = np.floor(min(waste, max(fills.frame[LEEWAY], 0.0) / price if price > 0 else np.inf) * per_room)
    count = int(min(last + 1, longest - 2.0)) if last < np.inf else 0
    cells = fills.cells[start : start + count + 2]
    for cell in range(count + 1):
        cells[cell + 1] = price * cell / per_room
    cells[0] = impossible
    if count > last:
        cells[count + 1] = impossible
    fills.spans[table, START], fills.spans[table, LENGTH], fills.spans[table, FIRST_CELL] = start, count + 2, -1
    fills.sizes[0] += count + 2


@helper
def extend(fills: Fills, old: int, new: int, freed: float, loss: float) -> int:
    """Write table `new`: `old` and one more lane, whose flip frees so much room (or takes it). Returns the work."""
    shift = int(np.floor(freed * fills.frame[PER_ROOM]))
    blur = int(shift != freed * fills.frame[PER_ROOM])
    source, length, padded = fills.cells[fills.spans[old, START] :], fills.spans[old, LENGTH], fills.padded
    below, above, margin = max(shift + blur, 0), max(-shift, 0), abs(shift) + 1
    fill(padded[:margin], source[0])
    for at in range(0, length, WIDTH):
        store(padded, margin + at, load(source, at))
    fill(padded[margin + length : 2 * margin + length + WIDTH + 1], source[length - 1])
    cells, losses, length = fills.cells[fills.sizes[0] :], splat(loss), length + below + above
    for at in range(0, length, WIDTH):
        own = margin - below + at
        flipped = smaller(load(padded, own + shift), load(padded, own + shift + blur))
        store(cells, at, smaller(load(padded, own), flipped + losses))
    first_cell = fills.spans[old, FIRST_CELL] - below
    low, high = _trim(fills, cells, length, first_cell)
    fills.spans[new, FIRST_CELL] = first_cell + low
    if high >= fills.sizes[1]:  # stay within this table's share of the storage
        for at in range(0, high - low + 1, WIDTH):
            store(cells, at, load(cells, low + at))
        low, high = 0, high - low
    fills.spans[new, START], fills.spans[new, LENGTH] = fills.sizes[0] + low, high - low + 1
    fills.sizes[0] += high + 1
    return 60 + margin + length // 8


@inline
def _trim(fills: Fills, cells: Singles, length: int, first_cell: int) -> tuple[int, int]:
    """Fold cells into the ends: those that do not matter, then those furthest from the centre. Returns both ends."""
    low, high, leeway = 0, length - 1, fills.frame[LEEWAY]
    while low < high and cells[low] >= leeway and cells[low + 1] >= leeway:
        low += 1
    while low < high and cells[high] >= leeway and cells[high - 1] >= leeway:
        high -= 1
    centre = fills.frame[CENTRE] * fills.frame[PER_ROOM] - first_cell
    while high - low >= fills.sizes[1]:
        if centre - low > high - centre:
            cells[low + 1], low = min(cells[low], cells[low + 1]), low + 1
        else:
            cells[high - 1], high = min(cells[high], cells[high - 1]), high - 1
    return low, high
