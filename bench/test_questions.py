"""`explain` for every site against one `solve`, and what `start=` saves in a what-if. Both on studies of real towns."""

import time
from functools import partial

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import answers, studies
from bench.harness.timing import alternate, measure, spread, timed

LIMIT = 20
"""Seconds for one call."""


def studies_of(*names):
    """The first runs always, and the others only with --full."""
    return [pytest.param(name, marks=[pytest.mark.full] * (at > 0)) for at, name in enumerate(names)]


def network_of(name):
    if not studies.PLACES.exists():
        pytest.skip("needs ../shared/public/towns, which is not part of the project")
    return studies.instance(studies.study(name))


def stopping_after(seconds):
    """As Ctrl-C would. A time limit would change how the search goes about its work."""
    end = time.perf_counter() + seconds

    def progress(*_):
        if time.perf_counter() > end:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("threads", [1, None], ids=["one", "all"])
@pytest.mark.parametrize(
    "name", studies_of(*(f"{country}-300x40-b8-{seed}" for seed in (101, 102) for country in studies.COUNTRIES))
)
def test_explain_against_one_solve(benchmark, record, goal, patience, name, threads):
    network, limit = network_of(name), LIMIT * patience
    best = sf.solve(network, threads=threads, time_limit=limit)
    if best.status != "proven":
        pytest.skip("the solve itself does not end")
    once = spread([timed(lambda: sf.solve(network, threads=threads))[1] for _ in range(5)])["median"]
    found, spent = measure(benchmark, lambda: sf.explain(best, threads=threads, progress=stopping_after(limit)))
    explanation, apart = found[-1], 0.0
    finished = [one for one in explanation if one["status"] == "proven"]
    costs = {site: answers.check_designs(network, [design])[0, 0] for site, design in explanation.designs.items()}
    for one in finished:
        forced = network.replace(status={one["site"]: "closed" if one["open"] else "open"})
        alone, seconds = timed(partial(sf.solve, forced, threads=threads, time_limit=limit))
        assert alone.lower_bound * (1 - 1e-8) <= costs[one["site"]] <= alone.value * (1 + 1e-8)
        assert one["penalty"] == pytest.approx(costs[one["site"]] - best.value, abs=1e-8 * best.value)
        apart += seconds
    is_whole = len(finished) == network.num_sites
    goal("explain", spent["median"] / once, threads=threads, finished=is_whole)
    record("explain", case=name, threads=threads, solve=once, explain=spent["median"], apart=apart, finished=is_whole)


def what_ifs(network, best):
    growth = np.random.default_rng(0).lognormal(0, 0.02, network.num_customers)
    least_used = min(best.design.open_sites, key=best.design.loads.__getitem__)
    return {
        "cost_rate × 1.1": network.replace(cost_rate=network.cost_rate * 1.1),
        "each demand ± 2 %": network.replace(demand=network.demand * growth),
        "the least used site closed": network.replace(status={network.site_ids[least_used]: "closed"}),
    }


@pytest.mark.parametrize("search", ["solve", "pareto_front"])
@pytest.mark.parametrize(
    "name",
    studies_of(*(f"{country}-{size}-101" for size in ("300x40-b8", "1000x100-b12") for country in ("DE", "US", "IN"))),
)
def test_a_what_if_from_a_solved_network(record, patience, name, search):
    network, call = network_of(name), getattr(sf, search)
    options = {"eps": 0.001 if search == "solve" else 0.01, "threads": 1, "time_limit": LIMIT * patience}
    solved = call(network, **options)
    for change, variant in what_ifs(network, sf.solve(network, **options)).items():
        calls = {"cold": partial(call, variant, **options), "warm": partial(call, variant, start=solved, **options)}
        runs = alternate(calls, seconds=0.5 * patience)
        cold, warm = (runs[side][0][-1] for side in calls)
        designs = [cold.design, warm.design] if search == "solve" else [*cold, *warm]
        assert all(variant.status[site] != "closed" for design in designs for site in design.open_sites)
        plain = variant.replace(status=None)
        if search == "solve":
            answers.check_designs(plain, designs)
            assert max(cold.lower_bound, warm.lower_bound) <= min(cold.value, warm.value) * (1 + 1e-8)
        else:
            answers.check_front(plain, warm, answers.check_designs(plain, cold))
        times = {side: runs[side][1]["median"] for side in calls}
        record(
            "start", case=name, search=search, change=change, finished=cold.status == warm.status == "proven", **times
        )
