"""The next best sets of sites, and what all of them share."""

import math
from collections.abc import Iterator

from scnd_fast.model import measures
from scnd_fast.model.choosing import rounded_up
from scnd_fast.model.ranking import Ranking
from scnd_fast.reports import site_changes
from scnd_fast.reports.blocks import Alternatives, Block, Table
from scnd_fast.reports.overview import STOPS, goal_phrase
from scnd_fast.reports.quantities import quantity
from scnd_fast.reports.text import counted, number, percent


def ranking_blocks(ranking: Ranking) -> Iterator[Block]:
    best, shared = ranking[0], ranking.shared_sites
    yield f"The {counted(len(ranking), 'best set')} of sites for {goal_phrase(best.goal)}:"
    yield Alternatives([[_table(ranking, most)] for most in (40, 4, 2)])
    said = [f"All of them open {', '.join(shared)}." if shared else "No site is open in all of them."]
    if rest := [site for site in best.design.open_site_ids if site not in shared]:
        said.append(f"The best {'also ' * bool(shared)}opens {', '.join(rest)}.")
    yield " ".join([*said, STOPS.get(best.status, "") + _proof(ranking)])


def _proof(ranking: Ranking) -> str:
    eps = max(solution.eps for solution in ranking)
    if eps == math.inf:
        return "Nothing is proven about this order."
    if eps:
        return f"The order is proven within {rounded_up(eps)}: no set beats one that stands before it by more."
    last = "there is no other set" if ranking.complete else "no other set is better than the last"
    return f"The order is proven, and {last}, apart from those that only add idle sites."


def _table(ranking: Ranking, most_sites: int) -> Table:
    records, best = ranking.records(), ranking[0]
    mix, columns = best.goal.mix, {("#", "", ">"): [str(record["rank"]) for record in records]}
    if list(mix.values()) != [1]:
        columns["value", "", ">"] = [number(record["value"], like=best.value) for record in records]
    for name in dict.fromkeys([*mix, "cost", "emissions"]):
        kind, values = quantity(best.network, name), [record[name] for record in records]
        columns[kind.heading, kind.unit, ">"] = [kind.number(value, like=max(values)) for value in values]
    gaps = (measures.ratio(record["penalty"], best.value) for record in records[1:])
    cells = list(columns.items())
    cells.insert(2, (("gap", "", ">"), ["best", *(percent(gap) for gap in gaps)]))
    moves = [site_changes.signed(record["opens"], record["closes"], most_sites) for record in records[1:]]
    cells.append((("sites against the best", "", "<"), ["", *moves]))
    header, units, align = zip(*(head for head, _ in cells), strict=True)
    return Table(header, list(zip(*(column for _, column in cells), strict=True)), "".join(align), units)
