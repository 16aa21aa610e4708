"""What a design must meet. Each rule is one module here, and one line of `_MODULES`."""

import importlib

from scnd_fast.model.rules.rule import Rule

__all__ = ["RULES", "Rule"]

# Of the rules that prove a network infeasible, the first one says why. The limits come last, as other
# rules may add to the objectives that they cap.
_MODULES = (
    "status",
    "site_count",
    "assignment",
    "max_distance",
    "capacity",
    "split",
    "shortage_cost",
    "closing_cost",
    "exclusive_group",
    "min_load",
    "resources",
    "plants",
    "reliability",
    "scenarios",
    "limits",
)

RULES: tuple[Rule, ...] = tuple(importlib.import_module(f"{__name__}.{module}").RULE for module in _MODULES)
