"""Importing this loads the kernels, so that processes forked afterwards start warm."""

import scnd_fast as sf

for _network in (sf.example("paper"), sf.generate(customers=120, sites=60, max_open=8, seed=0)):
    sf.pareto_front(_network, eps=0.05, time_limit=1, threads=1)
for _network in (sf.example("paper"), sf.generate(customers=40, sites=14, max_open=5, seed=0)):
    sf.paper.cost_fptas(_network, threads=1)
    sf.paper.pareto_fptas(_network, threads=1)
