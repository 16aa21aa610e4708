"""The tables of the public instance sets: a summary of each, and every instance, losses included."""

import statistics

from bench.harness.goals import GAP_TOLERANCE, gap_pairs, loses
from bench.publish.markdown import duration, figure, grouped, limited, percent, table


def _ratio(run):
    return run["highs"]["seconds"] / run["one"]["seconds"]


def _lost(run):
    return run["highs"]["finished"] and (_ratio(run) < 1 or not run["one"]["finished"])


def _optima_summary(records):
    rows = [
        [
            collection,
            len(runs),
            *(sum(run[solver]["finished"] for run in runs) for solver in ("one", "highs")),
            f"{figure(statistics.geometric_mean(map(_ratio, runs)))} ×",
            f"{figure(min(map(_ratio, runs)))} ×",
            sum(map(_lost, runs)),
        ]
        for (collection,), runs in grouped(records["optima"], "collection").items()
    ]
    return table(["Set", "Instances", "Proven", "Proven by HiGHS", "Geometric mean", "Worst", "Losses"], rows)


def _optima(records):
    spopt = {run["file"]: run for run in records["spopt"]}

    def row(run):
        ours, theirs = run["one"]["finished"], run["highs"]["finished"]
        ratio = f"{'' if theirs else '> '}{'' if ours else '< '}{figure(_ratio(run))} ×" if ours or theirs else ""
        times = [limited(run[solver]) for solver in ("one", "all", "highs")]
        return [run["file"], run["size"], f"{run['value']:,.10g}", *times, f"**{ratio}**" if _lost(run) else ratio]

    parts = []
    for (collection,), runs in grouped(records["optima"], "collection").items():
        header = ["Instance", "Size", "Optimum", "One thread", "All threads", "HiGHS", "HiGHS / one thread"]
        rows = [row(run) for run in runs]
        if any(run["file"] in spopt for run in runs):
            header.append("spopt")
            rows = [[*line, _spopt(spopt.get(line[0]))] for line in rows]
        parts.append(f"### {collection}\n\n{table(header, rows)}")
    return "\n\n".join(parts) or None


def _spopt(run):
    if run is None:
        return ""
    return (
        limited(run) if run["finished"] else f"{limited(run)}, {'gap ' * (run['gap'] is not None)}{percent(run['gap'])}"
    )


def _spopt_summary(records):
    ours = {run["file"]: run["one"]["seconds"] for run in records["optima"]}
    runs = [run for run in records["spopt"] if run["file"] in ours]
    if not runs:
        return ""
    ratio = statistics.geometric_mean(run["seconds"] / ours[run["file"]] for run in runs)
    proven = sum(run["finished"] for run in runs)
    return (
        f"spopt proved {proven} of {len(runs)} pmedcap instances within the limit, and took {figure(ratio)} × our "
        "time on one thread (geometric mean)."
    )


def _gap(run):
    if run is None:
        return ["not run", ""]
    gap = 0 if run["gap"] is not None and abs(run["gap"]) <= GAP_TOLERANCE else run["gap"]
    return [percent(gap), duration(run["seconds"]) if run["proven"] else "no"]


def _gaps(records):
    rows = []
    for (collection, file), pair in gap_pairs(records["gaps"]).items():
        case, ours = next(iter(pair.values())), _gap(pair.get("native"))
        if len(pair) == 2 and loses(pair):
            ours[0] = f"**{ours[0]}**"
        value = f"{case['value']:,.10g}{'' if case['kind'] == 'optimal' else ' (best known)'}"
        rows.append([f"{collection} {file}", case["size"], value, *ours, *_gap(pair.get("HiGHS"))])
    return table(["Instance", "Size", "Published", "Gap", "Proven in", "HiGHS: gap", "HiGHS: proven in"], rows)


def _gaps_summary(records):
    rows = []
    for (collection, solver), runs in sorted(grouped(records["gaps"], "collection", "solver").items()):
        gaps = [run["gap"] if abs(run["gap"]) > GAP_TOLERANCE else 0 for run in runs if run["gap"] is not None]
        counts = [len(runs), len(gaps), sum(gap <= 0 for gap in gaps), sum(run["proven"] for run in runs)]
        rows.append([collection, solver, duration(runs[0]["limit"]), *counts, percent(max(gaps, default=None))])
    header = ["Set", "Solver", "Limit", "Instances", "With a design", "At the published value", "Proven", "Worst gap"]
    return table(header, rows, labels=2)


TABLES = {
    "optima-summary": _optima_summary,
    "optima": _optima,
    "spopt": _spopt_summary,
    "gaps": _gaps,
    "gaps-summary": _gaps_summary,
}
