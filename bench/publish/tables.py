"""The tables of the benchmark page. Each function takes the records by table name."""

import math
import statistics

from bench.harness import goals
from bench.harness.scaling import CURVES, LAYOUTS, typical_seconds
from bench.publish.markdown import duration, figure, grouped, limited, percent, table, timing


def environment(suites):
    """One paragraph per distinct machine and set of versions."""
    paragraphs = {}
    for name, suite in suites.items():
        found = suite["environment"]
        versions = ", ".join(f"{package} {version}" for package, version in found["versions"].items())
        machine = f"{found['processor']} ({found['vectors']}), {found['cores']} cores, {found['memory_gb']} GB"
        commits = ", ".join(dict.fromkeys(test["commit"] for test in suite["tests"].values()))
        paragraphs.setdefault(f"{machine}, {found['system']}. {versions}.", []).append(
            [f"`{name}`", found["date"], commits]
        )
    return (
        "\n\n".join(
            f"{text}\n\n{table(['Suite', 'Date', 'Commit'], rows, labels=3)}" for text, rows in paragraphs.items()
        )
        or None
    )


def failures(suites):
    failed = [f"`{name}`" for suite in suites.values() for name, test in suite["tests"].items() if not test["passed"]]
    return f"**These cases failed a check and give no figures:** {', '.join(failed)}." if failed else ""


def _goals(records):
    return table(goals.HEADER, goals.goal_rows(records["goals"] + records["gaps"]))


def _unit(records):
    units = dict.fromkeys(timing(record["time"]) for record in records["unit"])
    return f"One unit was {' or '.join(units)}{', depending on the run' * (len(units) > 1)}." if units else ""


def _times(records):
    rows = []
    for (work,), runs in grouped(records["times"], "work").items():
        cells = {
            run["threads"] == 1: f"{'' if run.get('finished', True) else '> '}{timing(run['time'])}" for run in runs
        }
        name, seconds = runs[-1]["against"]
        rows.append(
            [
                work,
                runs[-1].get("designs", ""),
                cells.get(True, ""),
                cells.get(False, ""),
                f"{name}: {duration(seconds)}",
            ]
        )
    return table(["Work", "Designs", "One thread", "All threads", "Against"], rows)


def _paper(records):
    rows = [
        [
            run["method"],
            timing(run["time"]),
            duration(run["first"]["median"]) if "first" in run else "",
            f"{figure(run['cbc']['median'] / run['time']['median'])} ×",
        ]
        for run in records["paper"]
    ]
    return table(["Method", "Time", "On a new `Instance`", "Speed against one CBC solve"], rows)


def _cbc_overhead(records):
    rows = [
        [run["part"], timing(run["time"]), percent(run["time"]["median"] / run["cbc"]["median"])]
        for run in records["cbc_overhead"]
    ]
    return table(["Part", "Time", "Share of one CBC solve"], rows)


def _startup(records):
    return table(["Command", "Time"], [[run["command"], timing(run["time"])] for run in records["startup"]])


def _inner_loop(records):
    rows = [
        [
            run["size"],
            f"{run['megabytes']:.2g} MB",
            figure(run["ours"] / 1e9),
            figure(run["bare"] / 1e9),
            percent(run["ours"] / run["bare"]),
        ]
        for run in records["inner_loop"]
    ]
    return table(["Lanes", "Matrix", "The search's loop (10⁹ lanes/s)", "Bare loop (10⁹ lanes/s)", "Share"], rows)


def _sizes(records):
    by_point = grouped([run for run in records["scaling"] if run["curve"] == "size"], "method", "layout", "at")
    methods = list(dict.fromkeys(method for method, _, _ in by_point))

    def cell(runs):
        if not runs:
            return ""
        seconds = typical_seconds(runs)
        shown = f"> {duration(runs[0]['limit'])}" if seconds == math.inf else duration(seconds)
        return shown + "†" * any(run["ending"] == "no design" for run in runs)

    rows = [
        [
            f"{size}, {options['max_open']} open",
            layout,
            *(cell(by_point.get((method, layout, size))) for method in methods),
        ]
        for layout in LAYOUTS
        for size, options in CURVES["size"].items()
    ]
    return table(["Size", "Layout", *methods], [row for row in rows if any(row[2:])], labels=2)


def _fronts(records):
    def cell(runs, key):
        values = sorted(math.inf if run[key] is None else run[key] for run in runs)
        low, middle, high = (
            percent(None if v == math.inf else v) for v in (values[0], statistics.median(values), values[-1])
        )
        return middle if low == high else f"{middle} ({low.removesuffix(' %')}–{high.removesuffix(' %')})"

    parts = []
    for (instance,), found in grouped(records["fronts"], "instance").items():
        rows = [
            [
                method,
                len(runs),
                limited(runs[0] | {"seconds": statistics.median(run["seconds"] for run in runs)}),
                statistics.median_low(run["points"] for run in runs),
                *(cell(runs, key) for key in ("found", "epsilon", "hypervolume")),
            ]
            for (method,), runs in grouped(found, "method").items()
        ]
        header = [instance, "Runs", "Time", "Points", "Exact points found", "Epsilon", "Hypervolume"]
        parts.append(table(header, rows))
    return "\n\n".join(parts) or None


def _misses(records):
    rows = [
        [
            run["family"],
            run["method"],
            f"{run['instances']:,}",
            *(f"{run[key]:,} ({percent(run[key] / run['instances'])})" for key in ("missed", "no_design")),
            f"{run['median']:.3f}",
            f"{run['worst']:.3f}",
        ]
        for run in records["misses"]
    ]
    return table(["Networks", "Method", "Count", "Over 1.15", "No design", "Median factor", "Worst"], rows, labels=2)


def _proof(run):
    return [run["eps"] or "exact", limited(run), percent(run["proven"], absent="nothing"), f"{run['designs']:,}"]


def _hard(records):
    rows = []
    for (case, eps), runs in grouped(records["hard"], "case", "eps").items():
        runs.sort(key=lambda run: (not run["finished"], run["seconds"]))
        proven = None if any(run["proven"] is None for run in runs) else max(run["proven"] for run in runs)
        finished = f"{sum(run['finished'] for run in runs)} of {len(runs)}"
        times = [limited(run) for run in (runs[len(runs) // 2], runs[-1])]
        rows.append([case, eps or "exact", finished, *times, percent(proven, absent="nothing")])
    return table(["Network", "eps", "Finished", "Median time", "Longest", "Proven on all"], rows)


def _voptlib(records):
    rows = [[run["file"], *_proof(run), f"{run['published']:,}"] for run in records["voptlib"]]
    return table(["Instance", "eps", "Time", "Proven", "Designs", "Published exact front"], rows)


TABLES = {
    "goals": _goals,
    "unit": _unit,
    "times": _times,
    "paper": _paper,
    "cbc-overhead": _cbc_overhead,
    "startup": _startup,
    "inner-loop": _inner_loop,
    "sizes": _sizes,
    "fronts": _fronts,
    "misses": _misses,
    "hard": _hard,
    "voptlib": _voptlib,
}
