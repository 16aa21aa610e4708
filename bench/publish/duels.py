"""The tables of proven optima against a peer: a summary of each group, and every instance, losses included."""

import statistics

from bench.publish.markdown import duration, figure, grouped, limited, percent, table

SAME = 2e-6
"""Published values are rounded to two decimals."""


def _ratio(run):
    return run["theirs"]["seconds"] / run["ours"]["seconds"]


def lost(run):
    """The peer proved it sooner; or we proved nothing, and its design is better."""
    ours, theirs = run["ours"], run["theirs"]
    if ours["finished"] or theirs["finished"]:
        return theirs["finished"] and (_ratio(run) < 1 or not ours["finished"])
    return theirs["value"] is not None and (ours["value"] is None or theirs["value"] * (1 + SAME) < ours["value"])


def speed(runs):
    """Over the runs that either side finished. A side that stopped counts at its limit."""
    decided = [run for run in runs if run["ours"]["finished"] or run["theirs"]["finished"]]
    if not decided:
        return ""
    higher, lower = (not all(run[side]["finished"] for run in decided) for side in ("theirs", "ours"))
    sign = "≈ " if higher and lower else "> " if higher else "< " if lower else ""
    return f"{sign}{figure(statistics.geometric_mean([_ratio(run) for run in decided]))} ×"


def _summary(records):
    rows = [
        [
            group,
            peer,
            len(runs),
            *(sum(run[side]["finished"] for run in runs) for side in ("ours", "theirs")),
            speed(runs),
            sum(map(lost, runs)),
        ]
        for (group, peer), runs in grouped(records["duels"], "group", "peer").items()
    ]
    return table(["Networks", "Peer", "Count", "Proven", "By the peer", "Our speed", "Peer wins"], rows, labels=2)


def _losses(records):
    groups = grouped(filter(lost, records["duels"]), "group")
    rows = [[group, ", ".join(run["case"] for run in runs)] for (group,), runs in groups.items()]
    return table(["Networks", "Where the peer wins"], rows, labels=2) or ""


def _side(run, side):
    found = run[side]
    if found["finished"]:
        return limited(found)
    if found["value"] is None:
        return f"{limited(found)}, no design"
    values = [run[one]["value"] for one in ("ours", "theirs") if run[one]["value"] is not None]
    best = run["published"]["value"] if run["published"] else min(values)
    gap = found["value"] / best - 1 if best else found["value"]
    return f"{limited(found)}, gap {percent(gap * (abs(gap) > SAME))}"


def _instances(records):
    parts = []
    for (group, peer), runs in grouped(records["duels"], "group", "peer").items():
        rows = [
            [run["case"], run["size"], _side(run, "ours"), _side(run, "theirs"), _marked(speed([run]), run)]
            for run in runs
        ]
        parts.append(f"## {group}\n\n{table(['Instance', 'Size', 'scnd-fast', peer, 'Our speed'], rows)}")
    return "\n\n".join(parts) or None


def _marked(text, run):
    return f"**{text or 'loses'}**" if lost(run) else text


def _published(records):
    rows = [
        [f"{run['group']} {run['case']}", run["size"], _side(run, "ours"), duration(run["published"]["seconds"])]
        for run in records["duels"]
        if run["published"] and "seconds" in run["published"]
    ]
    return table(["Instance", "Size", "Proven in", "CPLEX, on another machine"], rows)


TABLES = {"duels": _summary, "losses": _losses, "instances": _instances, "published": _published}
