"""The speed goals, and how the recorded figures stand against them."""

import statistics
from typing import NamedTuple


class Goal(NamedTuple):
    """`floor` is owed and `target` is aimed at; either may be absent. Records of one case get a geometric mean."""

    work: str
    unit: str
    floor: float | None
    target: float | None


GOALS = {
    "paper-methods": Goal("Paper instance against one CBC solve", "×", 100, 1000),
    "paper-front": Goal("Paper instance: exact front against the sweep", "×", 100, 1000),
    "plain-python": Goal("100x20-b5 against plain Python", "×", 200, 2000),
    "paper-methods-large": Goal("200x30-b8", "units", 0.5, 0.05),
    "small-fronts": Goal("Four 100x20: exact front against the sweep", "×", 500, 3000),
    "200x30-b8": Goal("200x30-b8: exact front", "units", 0.15, 0.02),
    "500x50-b10": Goal("500x50-b10: exact front", "units", 4, 0.5),
    "1000x100-coarse": Goal("1000x100-b10: eps 0.01", "units", 0.5, 0.05),
    "1000x100-b10": Goal("1000x100-b10: exact front", "units", None, 3),
    "largest-coarse": Goal("5000x200-b20: eps 0.05", "units", 4, None),
    "largest-memory": Goal("5000x200-b20: eps 0.05, peak memory", "GB", 1, None),
    "largest-fine": Goal("5000x200-b20: eps 0.01", "units", None, 4),
    "threads": Goal("Two threads against one", "×", 1.5, 1.9),
    "public": Goal("Proven optimum against HiGHS", "×", 3, 30),
    "lane-rates": Goal("100x20-b8, clean lanes: eps 0.01 against the sweep", "×", 1, 100),
    "workers": Goal("Sweep of small networks: two workers against one", "×", 1.6, None),
    "installed": Goal("From a wheel: the first three commands", "units", 1, 0.3),
    "first-run": Goal("In a checkout: the first front, compilation included", "units", 3, 1.5),
    "start": Goal("That command later, against importing Numba", "× as long", 1.5, 1),
}
MUST_FINISH = GOALS.keys() - {"largest-fine"}
HEADER = ("Work", "One thread", "All threads", "Floor", "Target", "Reaches")
GAP_TOLERANCE = 2e-6
"""Published values are rounded to two decimals."""


def goal_rows(records):
    """Return a row under `HEADER` for each goal and case that has records."""
    rows = []
    for key, goal in GOALS.items():
        mine = [record for record in records if record["table"] == "goals" and record["goal"] == key]
        for case in dict.fromkeys(record.get("case") for record in mine):
            columns = [[r for r in mine if r.get("case") == case and r["threads"] == kind] for kind in ("one", "all")]
            cells = [_cell(key, column) if column else ("", None) for column in columns]
            floor = "finishes" if goal.floor is None and key in MUST_FINISH else _amount(goal.floor, goal.unit)
            verdicts = " / ".join(dict.fromkeys(verdict for _, verdict in cells if verdict))
            work = f"{goal.work}: {case}" if case else goal.work
            rows.append([work, cells[0][0], cells[1][0], floor, _amount(goal.target, goal.unit), verdicts])
    return rows + _gap_rows([record for record in records if record["table"] == "gaps"])


def gap_pairs(records):
    """Return {(collection, file): {solver: record}} of the runs at equal time."""
    pairs = {}
    for record in records:
        pairs.setdefault((record["collection"], record["file"]), {})[record["solver"]] = record
    return pairs


def loses(pair):
    """Whether the native gap is worse than that of HiGHS. No design is the worst gap."""
    ours, theirs = (float("inf") if pair[name]["gap"] is None else pair[name]["gap"] for name in ("native", "HiGHS"))
    return ours > theirs + GAP_TOLERANCE


def _cell(key, records):
    goal, finished = GOALS[key], all(record.get("finished", True) for record in records)
    figure = statistics.geometric_mean(record["figure"] for record in records)

    def reaches(level):
        return figure >= level if goal.unit == "×" else figure <= level

    shown = _amount(figure, goal.unit)
    if not finished:
        return f"unfinished, {shown}", "MISSED" if key in MUST_FINISH else "not the target"
    if goal.target is not None and reaches(goal.target):
        return shown, "target"
    if goal.floor is None:
        return shown, "floor" if key in MUST_FINISH else "not the target"
    return shown, "floor" if reaches(goal.floor) else "MISSED"


def _gap_rows(records):
    rows, pairs = [], gap_pairs(records)
    for collection in dict.fromkeys(collection for collection, _ in pairs):
        both = [pair for (name, _), pair in pairs.items() if name == collection and len(pair) == 2]
        if both:
            losses = sum(map(loses, both))
            optimal = sum(pair["native"]["gap"] is not None and pair["native"]["gap"] <= GAP_TOLERANCE for pair in both)
            verdict = "MISSED" if losses else "target" if optimal == len(both) else "floor"
            figure = f"{optimal} of {len(both)} optimal, {losses} worse"
            rows.append(
                [f"Gap at equal time against HiGHS: {collection}", figure, "", "none worse", "optimal", verdict]
            )
    return rows


def _amount(figure, unit):
    if figure is None:
        return ""
    return f"{figure:,.0f} {unit}" if figure >= 100 else f"{figure:.3g} {unit}"
