"""The built-in rules and dimensions, and the field that takes the user's own rules."""

import importlib
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from scnd_fast.errors import InputError
from scnd_fast.model.field import Field
from scnd_fast.model.rules import Rule

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

# Files list the fields in this order. Of the rules that prove a network infeasible, the first one says why.
_MODULES = (
    "rules.status",
    "rules.site_count",
    "rules.assignment",
    "rules.max_distance",
    "rules.capacity",
    "dimensions.split",
    "rules.shortage_cost",
    "rules.closing_cost",
    "rules.exclusive_group",
    "rules.min_load",
    "rules.resources",
    "dimensions.plants",
    "rules.reliability",
    "dimensions.scenarios",
    "rules.limits",
)

RULES: tuple[Rule, ...] = tuple(importlib.import_module(f"{__package__}.{module}").RULE for module in _MODULES)


class _OwnRules(Field):
    """They are code, so no file or flag holds them."""

    def checked(self, value: Any, network: "Instance") -> tuple[Rule, ...]:
        rules = () if value is None else tuple(value) if isinstance(value, Iterable) else (value,)
        for rule in rules:
            if not isinstance(rule, Rule) or type(rule) is Rule:
                raise InputError(f"own_rules must be a list of objects whose class derives from sf.Rule, not {rule!r}")
            if rule.name in (one.name for one in RULES):
                raise InputError(f"a rule of your own cannot be called {rule.name!r}, as a built-in one is")
        return rules

    def in_files(self, settings: Mapping[str, Any]) -> Iterator[Field]:
        return iter(())


OWN_RULES = _OwnRules("own_rules", "settings", "rules of your own")
