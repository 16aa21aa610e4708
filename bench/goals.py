"""Print each speed goal's floor, target and figure, from the saved results. A unit is one HiGHS solve of 500x50-b10."""

import argparse
import statistics
from pathlib import Path
from typing import NamedTuple

from bench.harness import results
from scnd_fast.reports.text import table


class Goal(NamedTuple):
    """`floor` is owed and `target` is aimed at; either may be absent. Only a figure in "×" should be high.

    Records of one case get a geometric mean, with `mean` a plain one, and with `worst` the worst of them.
    """

    work: str
    unit: str
    floor: float | None
    target: float | None
    worst: bool = False
    mean: bool = False


GOALS = {
    "installed": Goal("From a wheel: the first three commands", "units", 1, 0.3),
    "first-run": Goal("In a checkout: the first front, compilation included", "units", 3, 1.5),
    "start": Goal("That command later, against importing Numba", "× as long", 1.5, 1),
    "small-fronts": Goal("Four 100x20: exact front against the sweep", "×", 2500, 10_000),
    "paper-front": Goal("Paper instance: exact front against the sweep", "×", 100, 1000),
    "200x30-b8": Goal("200x30-b8: exact front", "units", 0.15, 0.02),
    "500x50-b10": Goal("500x50-b10: exact front", "units", 4, 0.5),
    "1000x100-coarse": Goal("1000x100-b10: eps 0.01", "units", 0.5, 0.05),
    "1000x100-b10": Goal("1000x100-b10: exact front", "units", None, 3),
    "largest-coarse": Goal("5000x200-b20: eps 0.05", "units", 4, None),
    "largest-fine": Goal("5000x200-b20: eps 0.01", "units", None, 4),
    "checkout": Goal("Against the other checkout", "× as long", 1.1, 1),
    "awkward": Goal("Awkward small networks that HiGHS proves in 1 s, worst", "units", 1, None, worst=True),
    "DE-300x40": Goal("DE-300x40 handling: eps 0.001", "units", 0.1, 0.02),
    "US-1000x100": Goal("US-1000x100 handling: eps 0.001", "units", 2, 0.3),
    "US-3000x150": Goal("US-3000x150: eps 0.01", "units", 1, 0.2),
    "forget": Goal("forget: exact front", "units", 0.25, 0.025),
    "pairs": Goal("US-1000x100, eps 0.01: cost with", "units", 2, 0.2),
    "four": Goal("US-1000x100, eps 0.01: the three and longest_distance", "units", 5, 0.5),
    "any-time": Goal("eps of an exact run stopped at T, against a direct run's in T / 4", "× as large", 2, 1, True),
    "rules": Goal("Rules on 200x30 against HiGHS", "×", 10, 100),
    "each-rule": Goal("One rule against HiGHS", "×", 1, None),
    "split": Goal("Split sourcing on the public sets against HiGHS", "×", 10, 100),
    "scenarios": Goal("Scenarios on 100x20 against HiGHS", "×", 10, 300),
    "draws-first": Goal("Draws: a first design, worst", "units", 0.25, 0.05, worst=True),
    "draws-cost": Goal("Draws: least cost to eps 0.01, against HiGHS", "×", 30, 300),
    "draws-behind": Goal("Draws: HiGHS ahead by, worst", "units", 0.05, 0, worst=True),
    "draws-front": Goal("Draws whose front takes longer than HiGHS's one design", "%", 10, 0, mean=True),
    "draws-large": Goal("The front's eps after 5 units", "%", 2, 1, worst=True),
    "best-known": Goal("Cost above the best known", "%", 0.5, 0, worst=True),
    "1000x200": Goal("1,000 × 200, 50 open: eps 0.01", "units", 5, 1),
    "20000x500": Goal("20,000 × 500, 30 open: eps 0.02", "units", 10, None),
    "20000x500-fine": Goal("20,000 × 500, 30 open: eps 0.01", "units", None, 3),
    "100000x1000": Goal("100,000 × 1,000, 40 open: eps 0.05", "units", 30, None),
    "100000x1000-fine": Goal("100,000 × 1,000, 40 open: eps 0.01", "units", None, 15),
    "100000x1000-memory": Goal("100,000 × 1,000, 40 open: peak memory", "GB", 2, None, worst=True),
    "listed-memory": Goal("30,000 × 2,000 with 240,000 listed lanes: peak memory", "GB", 1, None),
    "explain": Goal("explain for every site of a 300x40 study, against one solve", "× as long", 20, 5),
    "threads": Goal("Two threads against one", "×", 1.7, 1.95),
    "workers": Goal("Sweep of small networks: two workers against one", "×", 1.6, None),
    "public": Goal("Proven optimum against HiGHS", "×", 3, 30),
    "paper-methods": Goal("Paper instance against one CBC solve", "×", 100, 1000),
    "plain-python": Goal("100x20-b5 against plain Python", "×", 200, 2000),
    "paper-methods-large": Goal("200x30-b8", "units", 0.5, 0.05),
}
HEADER = ("Work", "One thread", "All threads", "Floor", "Target", "Reaches")


def text(records, *, every=False):
    """Return a table with a row for each goal and case that has records, or for `every` goal; empty without rows."""
    rows = []
    for key, goal in GOALS.items():
        mine = [record for record in records if record["table"] == "goals" and record["goal"] == key]
        levels = [_amount(goal.floor, goal.unit), _amount(goal.target, goal.unit)]
        if every and not mine:
            rows.append([goal.work, "", "", *levels, "no figure"])
        for case in dict.fromkeys(record.get("case") for record in mine):
            columns = [[r for r in mine if r.get("case") == case and r["threads"] == kind] for kind in ("one", "all")]
            cells = [_cell(goal, column) if column else ("", None) for column in columns]
            verdicts = " / ".join(dict.fromkeys(verdict for _, verdict in cells if verdict))
            rows.append([f"{goal.work}: {case}" if case else goal.work, cells[0][0], cells[1][0], *levels, verdicts])
    return table(HEADER, rows, align="<>>>><") if rows else ""


def _cell(goal, records):
    """A record is `at_least` if a limit that is shorter than the goal's own may have made its figure worse."""
    figures = [record["figure"] for record in records]
    figure = (max if goal.worst else statistics.fmean if goal.mean else statistics.geometric_mean)(figures)
    unfinished = sum(not record.get("finished", True) for record in records)
    cut_short = any(record.get("at_least") for record in records)

    def reaches(level):
        return level is not None and (figure >= level if goal.unit == "×" else figure <= level)

    shown = _amount(figure, goal.unit) + " or better" * (cut_short and not unfinished)
    if unfinished:
        return f"{unfinished} of {len(records)} unfinished, {shown}", "MISSED" if goal.floor else "not the target"
    if reaches(goal.target):
        return shown, "target"
    if goal.floor is None:
        return shown, "not the target"
    return shown, "floor" if reaches(goal.floor) else "undecided: raise --patience" if cut_short else "MISSED"


def _amount(figure, unit):
    if figure is None:
        return ""
    return f"{figure:,.0f} {unit}" if figure >= 100 else f"{figure:.3g} {unit}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.goals", description=__doc__)
    parser.add_argument("--results", type=Path, default=results.PUBLISHED, help="the folder of the suites' JSON files")
    suites = results.load(parser.parse_args().results)
    print(text(results.records_of(suites), every=True))
    for name in results.failures_of(suites):
        print(f"FAILED its check: {name}")
