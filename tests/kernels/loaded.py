"""Networks whose load rules bind, and every assignment of a set under those rules, from the network's own fields."""

from statistics import NormalDist

import numpy as np

import scnd_fast as sf

RULES = ("min_load", "resources", "reliability", "held", "reassigned", "all_held", "all_reassigned")


def loaded_network(seed, rule, *, customers=7, sites=4, most=3, rates=False, scenarios=3):
    random = np.random.default_rng([seed, RULES.index(rule)])
    demand = random.uniform(5, 20, customers).round(seed % 2 * 6)
    share = demand.sum() / most
    fields = {"capacity": share * random.uniform(1.15, 1.6, sites), "fixed_cost": random.uniform(100, 400, sites)}
    if rule == "min_load" or "all" in rule:
        fields["min_load"] = share * random.uniform(0.5, 0.9 if rule == "min_load" else 0.7, sites)
    if rule == "resources" or "all" in rule:
        cube = random.uniform(1, 9, customers).round(seed % 2 * 6)
        fields["resources"] = {"cube": sf.Resource(cube, cube.sum() / most * random.uniform(1.1, 1.4, sites))}
    if rule == "reliability":
        fields |= {"demand_sd": demand * random.uniform(0, 0.3, customers), "reliability": 0.9}
    if "held" in rule or "reassigned" in rule:
        table = (demand * random.uniform(0.7, 1.25, (scenarios, customers))).round(seed % 2 * 6)
        fields["scenarios"] = sf.Scenarios(table, random.dirichlet(np.ones(scenarios)), "reassigned" in rule)
    if rates:
        fields |= {"handling_cost": random.uniform(0, 20, sites), "handling_emissions": random.uniform(0, 9, sites)}
    return sf.Instance(
        distance=np.linalg.norm(random.uniform(0, 40, (customers, 1, 2)) - random.uniform(0, 40, (sites, 2)), axis=2),
        demand=demand,
        fixed_emissions=random.uniform(50, 300, sites),
        cost_rate=1,
        emission_rate=0.5,
        max_open=most,
        **fields,
    )


def demands_by_case(network):
    """For each case that is assigned on its own, the demands that its assignment must meet."""
    if network.scenarios is None:
        return [network.demand[None]]
    return network.scenarios.demand[:, None] if network.scenarios.reassign else [network.scenarios.demand]


def fitting(network, sites, demands):
    """Return every assignment to the sites that meets the load rules under each of the demands."""
    choice = np.array(sites)[np.indices((len(sites),) * network.num_customers).reshape(network.num_customers, -1).T]
    fits = np.ones(len(choice), bool)
    for site in sites:
        loads = (choice == site) @ demands.T
        fits &= (loads <= network.capacity[site]).all(axis=1)
        if network.min_load is not None:
            fits &= (loads >= network.min_load[site]).all(axis=1)
        for resource in network.resources.values():
            fits &= (choice == site) @ resource.demand <= resource.capacity[site]
        if network.reliability is not None:
            spread = np.sqrt((choice == site) @ network.demand_sd**2)
            fits &= loads[:, 0] + NormalDist().inv_cdf(network.reliability) * spread <= network.capacity[site]
    return choice[fits]


def totals_by_case(network, problem, sites):
    """For each case, assignments × layers: what its feasible assignments add to the problem's layers."""
    customers, totals = np.arange(network.num_customers), []
    for case, demands in enumerate(cases := demands_by_case(network)):
        growth = network.scenarios.probability[case] * demands[0] / network.scenarios.mean if len(cases) > 1 else 1
        totals.append((problem.net.lanes[:, fitting(network, sites, demands), customers] * growth).sum(axis=2).T)
    return totals
