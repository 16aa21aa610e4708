"""The README's few figures. A row whose cases were not measured is left out."""

from bench.publish import draws, duels
from bench.publish.markdown import duration, grouped, limited, table
from bench.publish.tables import front_time

FRONTS = {
    ("100x20-b8", 0): "Exact front, 100 × 20",
    ("1000x100-b10", 0): "Exact front, 1,000 × 100",
    ("US-1000x100-b10-handling", 0.001): "Front within 0.1 %, 1,000 × 100 real towns with handling rates",
}
LARGEST = ("100,000 × 1,000, 40 open", 0.05)
PUBLIC = ("holmberg", "orlib-cap", "pmedcap", "diaz", "yang")
PUBLISHED = {"orlib-large": "OR-Library, 1,000 × 100", "kong": "Kong's regions"}


def headline(records):
    rows = [*_fronts(records), *_draws(records), *_against_highs(records), *_against_published(records)]
    return table(["Work (customers × sites)", "scnd-fast", "Beside"], rows, labels=3)


def _fronts(records):
    measured = grouped(records["times"], "work", "eps")
    for case, work in FRONTS.items():
        if runs := measured.get(case):
            run = min(runs, key=lambda run: run["threads"])
            beside = f"CBC samples 8 points in {duration(run['beside'][1])}" if run["beside"] else ""
            yield [work, front_time(run), beside]
    for run in grouped(records["large"], "work", "eps").get(LARGEST, ()):
        yield ["Front within 5 %, 100,000 × 1,000, all threads", front_time(run), ""]


def _draws(records):
    if runs := records["draws"]:
        ours, front, theirs = (
            "{} median, {} worst".format(*draws.median_and_worst(runs, side)) for side in ("ours", "front", "theirs")
        )
        yield [f"Least cost within 1 %, {len(runs)} studies with mixed rules", ours, f"HiGHS: {theirs}"]
        yield ["Their whole fronts within 1 %", front, ""]


def _against_highs(records):
    if runs := [run for run in records["duels"] if run["group"] in PUBLIC]:
        proven, losses = sum(run["ours"]["finished"] for run in runs), sum(map(duels.lost, runs))
        speed = f"{duels.speed(runs)} the speed of HiGHS, which wins {losses or 'none'}"
        yield [f"Least cost, {len(runs)} instances of Holmberg and others", f"{proven} proven", speed]


def _against_published(records):
    for group, name in PUBLISHED.items():
        runs = [run for run in records["duels"] if run["group"] == group and "seconds" in run["published"]]
        yield from _totals(f"Least cost, {name}", [(run["ours"], run["published"]["seconds"]) for run in runs])
    runs = [run for run in records["known_fronts"] if run["collection"] == "Forget"]
    yield from _totals("Exact fronts, Forget and others", [(run, run["published_seconds"]) for run in runs])


def _totals(work, pairs):
    """Each pair is our run, and the seconds published for it."""
    if pairs:
        finished = sum(ours["finished"] for ours, _ in pairs)
        total = limited({"seconds": sum(ours["seconds"] for ours, _ in pairs), "finished": finished == len(pairs)})
        published = f"{duration(sum(seconds for _, seconds in pairs))} published for CPLEX, on another machine"
        yield [work, f"{finished} of {len(pairs)} proven, {total} in all", published]
