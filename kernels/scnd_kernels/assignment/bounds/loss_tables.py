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
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.scratch import scratch
from scnd_kernels.simd import WIDTH, load, smaller, splat, store
from scnd_kernels.tolerance import SINGLE
from scnd_kernels.types import Floats, Ints, Singles

CELLS_PER_DEMAND = 512  # at most, for the largest customer
LONGEST = 8192
MARGIN = 4 * (CELLS_PER_DEMAND + WIDTH)  # a table outgrows its share by less than this before it is trimmed


class LossTables(Struct):
    """Each cell holds a lower bound for all residues in it. A table's end cells also stand for all beyond them."""

    cells: Singles
    start: Ints  # (tables,), in `cells`
    length: Ints  # (tables,)
    first_cell: Ints  # (tables,), the residue of the table's first cell, in cells
    padded: Singles  # scratch: one table with its end cells repeated
    per_room: float  # cells per unit of room
    blurred: bool  # some demand is not a whole number of cells
    centre: float  # a table that is too long keeps the cells near this residue
    leeway: float  # the loss from which nothing matters
    used: int  # cells
    longest: int  # the most cells for one table


def new_loss_tables(count: int) -> LossTables:
    return LossTables(
        cells=scratch(min(count * LONGEST, max(count * 64, 1 << 22)) + MARGIN, np.float32),
        start=np.empty(count, np.int64),
        length=np.empty(count, np.int64),
        first_cell=np.empty(count, np.int64),
        padded=np.empty(LONGEST + MARGIN, np.float32),
        per_room=1.0,
        blurred=True,
        centre=0.0,
        leeway=0.0,
        used=0,
        longest=0,
    )


@inline
def choose_grid(tables: LossTables, demands: Floats) -> None:
    """One cell per unit if the demands are whole and small. Any other grid blurs each flip by a cell."""
    largest, whole = 0.0, True
    for demand in demands:
        largest, whole = max(largest, demand), whole & (demand == np.floor(demand))
    per_room = 2.0 ** np.floor(np.log2(CELLS_PER_DEMAND / max(largest, 1e-280)) - 1e-9)
    tables.per_room = min(per_room, 1.0) if whole else per_room
    tables.blurred = not whole or per_room < 1


@inline
def clear(tables: LossTables, count: int) -> None:
    """Forget all tables, and share the storage among so many new ones."""
    tables.used = 0
    tables.longest = min((len(tables.cells) - MARGIN) // count, LONGEST)


class Table(NamedTuple):
    """One table's numbers, read once for a loop over many residues."""

    cells: Singles
    per_room: float
    first_cell: float
    last: float


@inline
def table_of(tables: LossTables, table: int) -> Table:
    cells = tables.cells[tables.start[table] :]
    return Table(cells, tables.per_room, float(tables.first_cell[table]), tables.length[table] - 1.0)


@inline
def read(table: Table, residue: float) -> float:
    """A lower bound on the loss, before the allowance of `rounding`."""
    cell = min(max(np.floor(residue * table.per_room) - table.first_cell, 0.0), table.last)
    return np.float64(table.cells[np.uint32(np.int32(cell))])


@inline
def look_up(tables: LossTables, table: int, residue: float) -> float:
    return read(table_of(tables, table), residue)


@inline
def rounding(flips: int) -> float:
    """The factor that makes up for float32 sums over so many lanes."""
    return 1 - (flips + 4) * SINGLE


@helper
def start_table(tables: LossTables, table: int, price: float, waste: float, impossible: float) -> None:
    """Write the table of no lanes: a residue from 0 to `waste` stays empty, and any other is `impossible`."""
    per_room, start, longest = tables.per_room, tables.used, tables.longest
    last = np.floor(min(waste, max(tables.leeway, 0.0) / price if price > 0 else np.inf) * per_room)
    count = int(min(last + 1, longest - 2.0)) if last < np.inf else 0
    cells = tables.cells[start : start + count + 2]
    for cell in range(count + 1):
        cells[cell + 1] = price * cell / per_room
    cells[0] = impossible
    if count > last:
        cells[count + 1] = impossible
    tables.start[table], tables.length[table], tables.first_cell[table] = start, count + 2, -1
    tables.used += count + 2


@helper
def extend(tables: LossTables, old: int, new: int, freed: float, loss: float) -> int:
    """Write table `new`: `old` and one more lane, whose flip frees so much room (or takes it). Returns the work."""
    shift = int(np.floor(freed * tables.per_room))
    blur = int(shift != freed * tables.per_room)
    source, length, padded = tables.cells[tables.start[old] :], tables.length[old], tables.padded
    below, above, margin = max(shift + blur, 0), max(-shift, 0), abs(shift) + 1
    fill(padded[:margin], source[0])
    for at in range(0, length, WIDTH):
        store(padded, margin + at, load(source, at))
    fill(padded[margin + length : 2 * margin + length + WIDTH + 1], source[length - 1])
    cells, losses, length = tables.cells[tables.used :], splat(loss), length + below + above
    for at in range(0, length, WIDTH):
        own = margin - below + at
        flipped = smaller(load(padded, own + shift), load(padded, own + shift + blur))
        store(cells, at, smaller(load(padded, own), flipped + losses))
    first_cell = tables.first_cell[old] - below
    low, high = _trim(tables, cells, length, first_cell)
    tables.first_cell[new] = first_cell + low
    if high >= tables.longest:  # stay within this table's share of the storage
        for at in range(0, high - low + 1, WIDTH):
            store(cells, at, load(cells, low + at))
        low, high = 0, high - low
    tables.start[new], tables.length[new] = tables.used + low, high - low + 1
    tables.used += high + 1
    return 60 + margin + length // 8


@inline
def _trim(tables: LossTables, cells: Singles, length: int, first_cell: int) -> tuple[int, int]:
    """Fold cells into the ends: those that do not matter, then those furthest from the centre. Returns both ends."""
    low, high, leeway = 0, length - 1, tables.leeway
    while low < high and cells[low] >= leeway and cells[low + 1] >= leeway:
        low += 1
    while low < high and cells[high] >= leeway and cells[high - 1] >= leeway:
        high -= 1
    centre = tables.centre * tables.per_room - first_cell
    while high - low >= tables.longest:
        if centre - low > high - centre:
            cells[low + 1], low = min(cells[low], cells[low + 1]), low + 1
        else:
            cells[high - 1], high = min(cells[high], cells[high - 1]), high - 1
    return low, high
