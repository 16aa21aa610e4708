"""The tables of the studies with any mix of rules: the median and the worst case beside HiGHS, and every draw."""

import statistics

from bench.publish import duels
from bench.publish.markdown import duration, limited, percent, table


def median_and_worst(runs, side):
    ordered = sorted((run[side] for run in runs), key=lambda one: one["seconds"])
    return [limited(ordered[len(ordered) // 2]), limited(ordered[-1])]


def _summary(records):
    if not (runs := records["draws"]):
        return None
    firsts = [run["first"] for run in runs]
    rows = [["A first design, within", len(runs), duration(statistics.median_high(firsts)), duration(max(firsts))]]
    for work, side in (("Least cost", "ours"), ("The whole front", "front"), ("Least cost by HiGHS", "theirs")):
        rows.append([work, sum(run[side]["finished"] for run in runs), *median_and_worst(runs, side)])
    lost, ahead = (sum(run[key] for run in runs) for key in ("lost", "front_ahead"))
    return (
        f"{table([f'{len(runs)} draws', 'Done', 'Median', 'Worst'], rows)}\n\n"
        f"Our speed for the least cost is {duels.speed(runs)}, and HiGHS wins {lost or 'none'}. "
        f"In {ahead} draws, the whole front is proven before HiGHS has its one design."
    )


def _every_draw(records):
    def front(run):
        return limited(run["front"]) + ("" if run["front"]["finished"] else f", eps {percent(run['front_eps'])}")

    rows = [[run["name"], limited(run["ours"]), front(run), limited(run["theirs"])] for run in records["draws"]]
    return table(["Draw", "Least cost", "The whole front", "Least cost by HiGHS"], rows)


TABLES = {"draws": _summary, "every-draw": _every_draw}
