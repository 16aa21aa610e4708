"""pymoo's NSGA-II, NSGA-III and MOEA/D, given every advantage that the problem's structure allows.

A genome is one bit per site. A repair brings it within `max_open` and up to the total demand. A compiled regret
greedy with shift and swap moves assigns the customers, and each set of sites is decoded only once. Every design
ever evaluated counts towards the result, not just the last population.
"""

import time

import numba
import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.util.ref_dirs import get_reference_directions

from bench.harness import answers

PENALTY = 10.0
"""The scaled objectives of a genome that cannot be decoded. MOEA/D in pymoo takes no constraints."""


def evolve(network, name, *, seed, deadlines):
    """Run once, and return for each deadline the checked points found by then and the seconds really used.

    The generation that is running at a deadline may finish, so the first population always counts.
    """
    problem, snapshots = _Sites(network), {}
    algorithm = _algorithm(name, _Fit(network, np.random.default_rng(seed)))
    algorithm.setup(problem, seed=seed, termination=("n_gen", 10**9))
    start, waiting = time.perf_counter(), sorted(deadlines)
    while waiting:
        algorithm.next()
        elapsed, exhausted = time.perf_counter() - start, not algorithm.has_next()
        while waiting and (elapsed >= waiting[0] or exhausted):
            snapshots[waiting.pop(0)] = len(problem.designs), elapsed
    points = answers.score(network, problem.designs)
    return [(points[: snapshots[deadline][0]], snapshots[deadline][1]) for deadline in deadlines]


def _algorithm(name, repair):
    operators = {"sampling": BinaryRandomSampling(), "crossover": UniformCrossover(), "mutation": BitflipMutation()}
    directions = get_reference_directions("das-dennis", 3, n_partitions=12)
    if name == "MOEA/D":
        return MOEAD(directions, n_neighbors=15, prob_neighbor_mating=0.7, repair=repair, **operators)
    if name == "NSGA-III":
        return NSGA3(directions, pop_size=92, repair=repair, eliminate_duplicates=True, **operators)
    return NSGA2(pop_size=100, repair=repair, eliminate_duplicates=True, **operators)


class _Sites(Problem):
    def __init__(self, network):
        super().__init__(n_var=network.num_sites, n_obj=3, xl=0, xu=1, vtype=bool)
        self.network, self.known, self.designs = network, {}, []
        self.fixed, self.lanes = answers.coefficients(network)
        self.scale = self.fixed.mean(axis=1) * network.most_open + 2 * self.lanes.min(axis=2).sum(axis=1)
        self._decode(np.arange(network.num_sites))  # compile before the clock starts

    def _evaluate(self, genomes, out, *arguments, **options):
        out["F"] = np.array([self._objectives(genome) for genome in genomes.astype(bool)])

    def _objectives(self, genome):
        if (key := genome.tobytes()) not in self.known:
            sites = np.flatnonzero(genome)
            choice = self._decode(sites)
            self.known[key] = np.full(3, PENALTY)
            if choice.min() >= 0:
                self.designs.append((sites, sites[choice]))
                lanes = self.lanes[:, np.arange(len(choice)), sites[choice]]
                self.known[key] = (self.fixed[:, sites].sum(axis=1) + lanes.sum(axis=1)) / self.scale
        return self.known[key]

    def _decode(self, sites):
        """Lane cost and emissions are multiples of dissatisfaction here, so one assignment is best for all three."""
        return _assign(np.ascontiguousarray(self.lanes[2][:, sites]), self.network.demand, self.network.capacity[sites])


class _Fit(Repair):
    def __init__(self, network, random):
        super().__init__()
        self.capacity, self.most, self.demand, self.random = (
            network.capacity,
            network.most_open,
            network.demand.sum(),
            random,
        )

    def _do(self, problem, genomes, **options):
        genomes = genomes.astype(bool)
        for genome in genomes:
            if (extra := genome.sum() - self.most) > 0:
                genome[self.random.permutation(np.flatnonzero(genome))[:extra]] = False
            while self.capacity @ genome < self.demand:
                candidates = ~genome
                if genome.sum() == self.most:  # trade the smallest site for a larger one
                    smallest = np.where(genome, self.capacity, np.inf).argmin()
                    genome[smallest], candidates = False, candidates & (self.capacity > self.capacity[smallest])
                genome[self.random.choice(np.flatnonzero(candidates))] = True
        return genomes


@numba.njit
def _assign(prices, demand, capacity):
    """Return a column of `prices` for each customer, with a -1 among them on failure."""
    regret = np.zeros(len(demand))
    for customer in range(len(demand)):
        first = second = np.inf
        for price in prices[customer]:
            first, second = min(first, price), min(second, max(first, price))
        regret[customer] = (second - first) / demand[customer]
    for order in (np.argsort(-regret), np.argsort(-demand)):  # largest first packs better when regret fails
        choice, room = np.full(len(demand), -1), capacity.copy()
        for customer in order:
            choice[customer] = _cheapest(prices[customer], room, demand[customer])
            if choice[customer] < 0:
                break
            room[choice[customer]] -= demand[customer]
        if choice.min() >= 0:
            while _improve(prices, demand, choice, room):
                pass
            break
    return choice


@numba.njit
def _cheapest(prices, room, demand):
    best = -1
    for site in range(len(room)):
        if room[site] >= demand and (best < 0 or prices[site] < prices[best]):
            best = site
    return best


@numba.njit
def _improve(prices, demand, choice, room):
    """Make one pass of moves and swaps for the customers that are not at their nearest site."""
    improved = False
    for one in range(len(demand)):
        if prices[one, choice[one]] == prices[one].min():
            continue
        room[choice[one]] += demand[one]
        before, choice[one] = choice[one], _cheapest(prices[one], room, demand[one])
        room[choice[one]] -= demand[one]
        improved |= prices[one, choice[one]] < prices[one, before]
        for other in range(len(demand)):
            here, there, shift = choice[one], choice[other], demand[one] - demand[other]
            gain = prices[one, here] + prices[other, there] - prices[one, there] - prices[other, here]
            if gain > 1e-9 and room[there] >= shift and room[here] >= -shift:
                choice[one], choice[other], improved = there, here, True
                room[there] -= shift
                room[here] += shift
    return improved
