"""The strategies that find out which sets of sites matter. The first that applies is used."""

from scnd_fast.solvers.native.sites.boxes import BoxSearch
from scnd_fast.solvers.native.sites.knapsack_tree import KnapsackTree
from scnd_fast.solvers.native.sites.one_box import OneBox
from scnd_fast.solvers.native.sites.scan import Scan, ShortScan
from scnd_fast.solvers.native.sites.strategy import Strategy

STRATEGIES: tuple[type[Strategy], ...] = (ShortScan, OneBox, KnapsackTree, Scan, BoxSearch)
