"""The masters, which find out which sets of sites matter, by the names that the plan gives them."""

from scnd_fast.solvers.decomposition.masters.boxes import BoxSearch
from scnd_fast.solvers.decomposition.masters.knapsack_tree import KnapsackTree
from scnd_fast.solvers.decomposition.masters.master import Master
from scnd_fast.solvers.decomposition.masters.scan import Scan, ShortScan

MASTERS: dict[str, type[Master]] = {
    "short_scan": ShortScan,
    "scan": Scan,
    "knapsack_tree": KnapsackTree,
    "boxes": BoxSearch,
}
