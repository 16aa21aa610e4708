"""Importing this loads the kernels, so that processes forked afterwards start warm."""

import scnd_fast as sf


def _load_kernels():
    """Networks of several sizes and kinds, because each search strategy has kernels of its own."""
    for customers, sites, most, tightness in (
        (8, 5, 3, 0.65),
        (30, 10, 4, 0.65),
        (30, 10, 4, 0.97),
        (120, 60, 8, 0.65),
    ):
        for seed, eps in enumerate((0.0, 0.01, 0.01, 0.15)):
            network = sf.generate(customers=customers, sites=sites, max_open=most, tightness=tightness, seed=seed)
            sf.pareto_front(network, eps=eps, time_limit=0.3, threads=1)
    for network in (sf.example("paper"), sf.generate(customers=40, sites=14, max_open=5, seed=0)):
        sf.paper.cost_fptas(network, threads=1)
        sf.paper.pareto_fptas(network, threads=1)


_load_kernels()
