"""What the paper's methods can take."""

from scnd_fast.model.objectives import STANDARD
from scnd_fast.solvers.support import Support

_RULES = {"status", "site_count", "assignment", "max_distance", "capacity"}

BASELINES = Support(_RULES, STANDARD, needs_distances=True)
"""C1 and C2 build one design by rote, so they cannot keep to a limit."""
METHODS = BASELINES._replace(rules={*_RULES, "limits"})
