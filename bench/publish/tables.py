"""The tables of the benchmark page. Each function takes the records by table name."""

import math
import statistics

from bench.harness import results
from bench.publish.markdown import duration, figure, grouped, limited, percent, table
from scnd_fast.reports.text import counted


def environment(suites):
    """One paragraph per distinct machine and set of versions."""
    paragraphs = {}
    for suite in suites.values():
        found = suite["environment"]
        versions = ", ".join(f"{package} {version}" for package, version in found["versions"].items())
        machine = f"{found['processor']} ({found['vectors']}), {found['cores']} cores, {found['memory_gb']} GB"
        commits = paragraphs.setdefault(f"{machine}, {found['system']}, on {found['date']}. {versions}.", {})
        commits |= dict.fromkeys(test["commit"] for test in suite["tests"].values())
    return "\n\n".join(f"{text} Commit {', '.join(commits)}." for text, commits in paragraphs.items()) or None


def failures(suites):
    failed = ", ".join(f"`{name}`" for name in results.failures_of(suites))
    return f"**These cases failed a check and give no figures:** {failed}." if failed else ""


def _unit(records):
    if not records["unit"]:
        return ""
    seconds = statistics.median(record["time"]["median"] for record in records["unit"])
    return f"For scale, HiGHS takes {duration(seconds)} for one weighted optimum of 500x50-b10."


def front_time(run):
    seconds = run["time"]["median"] if "time" in run else run["seconds"]
    stopped = "" if run["finished"] else f", proven to {percent(run['proven'], absent='nothing')}"
    return limited({"seconds": seconds, "finished": run["finished"]}) + stopped


def _times(records):
    rows = []
    for (work, eps), runs in grouped(records["times"], "work", "eps").items():
        cells, beside = {run["threads"] == 1: front_time(run) for run in runs}, runs[0]["beside"]
        times = [cells.get(True, ""), cells.get(False, ""), duration(beside[1]) if beside else ""]
        rows.append([work, eps or "exact", f"{runs[-1]['designs']:,}", *times])
    return table(["Network", "eps", "Designs", "One thread", "All threads", "CBC sweep"], rows)


def _known_fronts(records):
    rows = [
        [
            f"{run['collection']} {run['file']}",
            f"{run['designs']:,}" + f" of {run['published']:,}" * (not run["finished"]),
            limited(run),
            duration(run["published_seconds"]) if "published_seconds" in run else "",
        ]
        for run in records["known_fronts"]
    ]
    return table(["Instance", "Designs", "Time", "Published, on another machine"], rows)


def _large(records):
    rows = [
        [run["work"], run["eps"], run["designs"], front_time(run), f"{run['gigabytes']:.2f} GB"]
        for run in records["large"]
    ]
    return table(["Network", "eps", "Designs", "Time", "Peak memory"], rows)


def _best_known(records):
    rows = [
        [
            f"{run['collection']} {run['file']}",
            run["size"],
            duration(run["seconds"]),
            f"{run['cost']:,.2f}",
            f"{100 * (run['cost'] / run['known'] - 1):+.2f} %",
            percent(run["cost"] / run["bound"] - 1 if run["bound"] else None, absent="nothing"),
            duration(run["published_seconds"]) if run["published_seconds"] else "",
        ]
        for run in records["best_known"]
    ]
    header = ["Instance", "Size", "Time", "Cost", "Against the best known", "Proven to", "CPLEX, on another machine"]
    return table(header, rows)


def _hard(records):
    rows = []
    for (case, eps), runs in grouped(records["hard"], "case", "eps").items():
        runs.sort(key=lambda run: (not run["finished"], run["seconds"], run["proven"] or math.inf))
        rows.append([case, eps or "exact", limited(runs[len(runs) // 2]), front_time(runs[-1])])
    return table(["Network", "eps", "Median", "Slowest"], rows)


def _fronts(records):
    def middle(runs, key):
        value = statistics.median(math.inf if run[key] is None else run[key] for run in runs)
        return None if value == math.inf else value

    rows = [
        [
            method,
            limited(runs[0] | {"seconds": middle(runs, "seconds")}),
            *(percent(middle(runs, key)) for key in ("found", "epsilon", "hypervolume")),
        ]
        for (method,), runs in grouped(records["fronts"], "method").items()
    ]
    return table(["Method", "Time", "Exact points found", "eps reached", "Hypervolume"], rows)


def _boxes(records):
    return " ".join(
        f"On {run['case']}, the box method found {counted(run['points'], 'point')} in {duration(run['seconds'])}"
        + ("" if run["needed"] is None else f", which cover our front to {percent(run['needed'])}")
        + ("." if run["finished"] else ", and had not finished.")
        for run in records["boxes"]
    )


def _paper(records):
    return table(["Method", "Time"], [[run["method"], duration(run["time"]["median"])] for run in records["paper"]])


def _misses(records):
    rows = [
        [
            family,
            f"{runs[0]['instances']:,}",
            *(f"{percent((run['missed'] + run['no_design']) / run['instances'])} ({run['worst']:.2f})" for run in runs),
        ]
        for (family,), runs in grouped(records["misses"], "family").items()
    ]
    return table(["Networks", "Count", *dict.fromkeys(run["method"] for run in records["misses"])], rows)


def _startup(records):
    return table(["Command", "Time"], [[run["command"], duration(run["time"]["median"])] for run in records["startup"]])


def _workers(records):
    return " ".join(
        f"A `sweep` of {run['networks']:,} networks of 50 × 15 is {figure(run['one'] / run['two'])} × as fast on two "
        "workers as on one, their start included."
        for run in records["workers"]
    )


def _multiples(ratios):
    return f"{figure(statistics.geometric_mean(ratios))} × ({figure(min(ratios))} to {figure(max(ratios))})"


def _explain(records):
    rows = [
        [
            "one" if threads == 1 else "all",
            f"{sum(run['finished'] for run in runs)} of {len(runs)}",
            duration(statistics.median(run["explain"] for run in runs)),
            *(_multiples([run[key] / run["solve"] for run in runs]) for key in ("explain", "apart")),
        ]
        for (threads,), runs in grouped(records["explain"], "threads").items()
    ]
    return table(["Threads", "Finished", "Median time", "`explain`", "A `solve` for each site"], rows)


def _start(records):
    rows = [
        [
            f"`{search}`",
            change,
            f"{sum(run['finished'] for run in runs)} of {len(runs)}",
            _multiples([run["cold"] / run["warm"] for run in runs]),
        ]
        for (search, change), runs in grouped(records["start"], "search", "change").items()
    ]
    return table(["Call", "What-if", "Finished", "Speed with `start=`"], rows)


TABLES = {
    "explain": _explain,
    "start": _start,
    "unit": _unit,
    "times": _times,
    "known-fronts": _known_fronts,
    "large": _large,
    "best-known": _best_known,
    "hard": _hard,
    "fronts": _fronts,
    "boxes": _boxes,
    "paper": _paper,
    "misses": _misses,
    "startup": _startup,
    "workers": _workers,
}
