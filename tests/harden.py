"""A long random campaign, outside the test suite: `python -m tests.harden FIRST_SEED LAST_SEED`.

Three seeds in four are tiny, and every strategy meets brute force. The fourth has up to 60 customers and 15 sites:
the strategies meet each other and HiGHS. A search that reaches its limit must still claim nothing false.
"""

import sys
import traceback
from collections import Counter

import numpy as np

import scnd_fast as sf
from scnd_fast.model.goal import make_goal
from scnd_fast.solvers.milp import solve_milp
from scnd_fast.solvers.native.conventions import Limits
from scnd_fast.solvers.native.engine import minimise
from tests.solvers.native.checks import MIXES, check_against
from tests.support import covers, feasible_points, random_network


def tiny_case(seed, options):
    network = random_network(seed, **options)
    points = feasible_points(network)
    if not network.usable.any(axis=1).all():
        return "no lane"
    for rows in (np.eye(3), np.delete(np.eye(3), seed % 3, axis=0), [MIXES[seed % 5]]):
        for strategy in (None, "scan", "boxes", "packing")[: 4 if len(rows) == 1 else 3]:
            check_against(network, points, rows, 0.1 * (seed % 7 == 0), strategy, Limits(threads=1 + seed % 2))
    return "brute force"


def larger_case(seed, options):
    rng = np.random.default_rng([seed, 1])
    network = random_network(seed, customers=int(rng.integers(9, 61)), sites=int(rng.integers(4, 16)), **options)
    if not network.usable.any(axis=1).all():
        return "no lane"
    goal = make_goal(network, MIXES[seed % 5])
    singles = [minimise(network, goal.factors[None], 0.0, Limits(1), strategy=way) for way in ("boxes", "packing")]
    front = minimise(network, np.eye(3), 0.03 * options["rates"], Limits(1))
    outcomes = [*singles, front]
    designs = [design for outcome in outcomes for design in outcome.designs]
    try:
        peer = solve_milp(network, goal, engine="highs", time_limit=2, threads=1, break_ties=False)
        assert all(goal.value(design) >= peer.lower_bound * (1 - 1e-6) for design in designs)
        designs.append(peer.design)
    except sf.InfeasibleError:
        assert not designs
    except sf.NoDesignError:
        pass
    assert all(design.feasible for design in designs)
    known = np.array([design.objectives for design in designs]).reshape(-1, 3)
    for outcome, rows in zip(outcomes, [goal.factors[None]] * 2 + [np.eye(3)], strict=True):
        found = np.array([design.objectives for design in outcome.designs]).reshape(-1, 3)
        assert outcome.eps == np.inf or covers(found @ rows.T, known @ rows.T, outcome.eps)
    return "HiGHS" if all(outcome.status == "proven" for outcome in outcomes) else "HiGHS, a search at its limit"


def main(first, last):
    tally = Counter()
    for seed in range(first, last):
        case = tiny_case if seed % 4 else larger_case
        try:
            tally[case(seed, {"rules": seed // 4 % 2 == 1, "rates": seed // 8 % 2 == 1})] += 1
        except Exception:
            tally["disagreed"] += 1
            print(f"seed {seed}: {traceback.format_exc(limit=-1)}", flush=True)
    print(dict(tally))
    return int(tally["disagreed"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
