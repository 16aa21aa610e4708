"""The objectives and rules that are drawn. Each name is a module in objectives/ or rules/."""

import functools
import importlib
import pkgutil

from tests.campaign import objectives, rules

DRAWN = (
    "cost",
    "emissions",
    "dissatisfaction",
    "lane_rates",
    "handling",
    "status",
    "min_open",
    "allowed",
    "max_distance",
)


@functools.cache
def _modules(package):
    names = [found.name for found in pkgutil.iter_modules(package.__path__)]
    return {name: importlib.import_module(f"{package.__name__}.{name}") for name in names}


def all_objectives():
    return _modules(objectives)


def all_rules():
    return _modules(rules)


def everything():
    """Every feature that the reference knows, drawn or not."""
    return (*all_objectives(), *all_rules())
