"""Compute the paper's tables, and set them beside what it prints."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scnd_fast.api.solve import solve
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.paper import fptas, ilp, printed
from scnd_fast.paper.comparison import B3, C1, FRONT, TARGETS, Comparison
from scnd_fast.paper.comparison_report import comparison_to_dict, relaxation_table, timing_table
from scnd_fast.reports.text import paragraph, table


class Cell(NamedTuple):
    computed: float | str
    printed: str

    @property
    def rounded(self) -> str:
        """The computed value, written as the paper writes its own."""
        if isinstance(self.computed, str):
            return self.computed
        decimals = len(self.printed.partition(".")[2])
        return f"{round(self.computed, decimals) + 0.0:{'+' if self.printed[0] in '+-' else ''}.{decimals}f}"

    @property
    def agrees(self) -> bool:
        return self.rounded == self.printed


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: dict[str, list[Cell]]

    @property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows.values() for cell in row]


class Reproduction(NamedTuple):
    comparison: Comparison
    tables: dict[str, Table]
    errata: list[str]


def reproduce(comparison: Comparison) -> Reproduction:
    """Build the tables from a finished comparison on the paper's network."""
    network = comparison.network

    def design(label: str) -> Design:
        return comparison.rows[label].designs[0]

    def result(label: str) -> list[Any]:
        return [*design(label).objectives.tolist(), _sites(design(label))]

    def ratio(label: str) -> list[Any]:
        target = TARGETS[label][0]
        optimum, value = comparison.known[:, target].min(), design(label).objectives[target]
        return [optimum, value, value / optimum]

    def ranking(objective: str) -> list[Any]:
        values = {label: getattr(design(label), objective) for label in comparison.rows if label != FRONT}
        by_value = sorted(values, key=lambda label: round(values[label], 6))
        best = next(label for label in by_value if design(label).feasible)
        scheme = next(label for label in by_value if label in TARGETS)
        return [label.split()[0] for label in (best, by_value[-1], scheme)]

    def gaps(label: str) -> list[Any]:
        return [100 * gap for gap in comparison.gaps(design(label)) or ()]

    def distances(customer: str) -> list[Any]:
        return network.distance[network.customer_ids.index(customer)].tolist()

    results = (*OBJECTIVES, "open sites")
    tables = {
        "exact": _table("Exact ILP", results, printed.EXACT, result),
        "fptas": _table("FPTAS, eps = 0.15", results, printed.FPTAS, result),
        "ratios": _table("FPTAS ratios", ("optimum", "value", "ratio"), printed.RATIOS, ratio),
        "baselines": _table("Baselines", OBJECTIVES, printed.BASELINES, lambda label: result(label)[:3]),
        "gaps": _table(f"Gaps to {ilp.STAR}, in %", OBJECTIVES, printed.GAPS, gaps),
        "rankings": _table("Rankings", ("best feasible", "worst", "best FPTAS"), printed.RANKINGS, ranking),
        "distances": _table("Distances", network.site_ids, printed.DISTANCES, distances),
    }
    return Reproduction(comparison, tables, list(_errata(comparison, tables)))


def reproduction_text(reproduction: Reproduction) -> str:
    parts = ["Each cell is computed (printed). A ! marks where the two differ."]
    for title, columns, rows in reproduction.tables.values():
        lines = [
            [label, *(f"{'' if cell.agrees else '! '}{cell.rounded} ({cell.printed})" for cell in cells)]
            for label, cells in rows.items()
        ]
        parts.append(f"{title}\n{table(('', *columns), lines, align='<' + '>' * len(columns))}")
    parts += [relaxation_table(reproduction.comparison), timing_table(reproduction.comparison, printed.SECONDS)]
    errata = (paragraph(f"- {sentence}", indent="  ") for sentence in reproduction.errata)
    return "\n\n".join([*parts, "\n".join(["Where the paper is wrong", *errata])])


def reproduction_to_dict(reproduction: Reproduction) -> dict[str, Any]:
    tables = {
        name: [
            {"row": label, "column": column, "computed": cell.computed, "printed": cell.printed, "agrees": cell.agrees}
            for label, cells in rows.items()
            for column, cell in zip(columns, cells, strict=True)
        ]
        for name, (_, columns, rows) in reproduction.tables.items()
    }
    extras = {"format": "scnd-reproduction", "tables": tables, "errata": reproduction.errata}
    return comparison_to_dict(reproduction.comparison) | extras


def greedy_trap() -> Instance:
    """A network on which B1 fails: the first customer takes the only site that is near the second."""
    return Instance(distance=[[1, 2], [1, 100]], demand=1, capacity=1, cost_rate=1, emission_rate=1)


def _table(title: str, columns: Sequence[str], values: Mapping[str, str], compute: Callable[[str], list[Any]]) -> Table:
    rows = {
        label: [Cell(*pair) for pair in zip(compute(label), words.split(), strict=True)]
        for label, words in values.items()
    }
    return Table(title, columns, rows)


def _errata(comparison: Comparison, tables: Mapping[str, Table]) -> Iterator[str]:
    front, open_all = comparison.rows[FRONT].designs, comparison.rows[C1].designs[0]
    yield f"The front has {len(front)} points, not two: sites {'; '.join(map(_sites, front))}."

    trap = greedy_trap()
    yield (
        "B1, B2 and B3 have no 1 + eps guarantee, as greedy assignment can be arbitrarily bad. On a network of two "
        f"customers and two sites, B1 costs {fptas.cost_fptas(trap).cost:g} where `solve --eps 0.15` costs "
        f"{solve(trap, 'cost', eps=0.15).value:g}. No FPTAS exists unless P = NP: feasibility alone "
        "contains bin packing."
    )
    distances = tables["distances"].cells
    yield (
        f"The distance table disagrees with the coordinates in {sum(not cell.agrees for cell in distances)} of "
        f"{len(distances)} cells. The results follow from the coordinates."
    )
    factors = ilp.WEIGHTS[ilp.STAR] / open_all.objectives
    yield (
        f"With the normalisers that the text suggests, {ilp.STAR} opens sites "
        f"{_sites(min(front, key=lambda design: factors @ design.objectives))}. The table follows from dividing each "
        "objective by the sum of its coefficients. The scalarisation is a weighted sum, not Chebyshev."
    )
    filled = getattr(comparison.rows[B3].result, "statistics", {})["cells"]
    yield f"B3 fills {filled} grid cells, not one; {len(comparison.rows[B3].designs)} survives the dominance filter."
    yield "The scores of B1 and B2 only break ties, so eps never changes the value that they find."
    for label, cells in tables["gaps"].rows.items():
        for name, cell in zip(OBJECTIVES, cells, strict=True):
            if not cell.agrees:
                yield f"The gap of {label} in {name} is {cell.rounded} %, not {cell.printed} %."
    yield f"C1, which the paper calls feasible in one place, breaks {'; '.join(open_all.violations)}."


def _sites(design: Design) -> str:
    return ",".join(map(str, design.open_sites))
