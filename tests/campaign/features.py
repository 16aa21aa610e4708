"""The objectives and rules that are drawn. Each name is a module in objectives/ or rules/."""

import functools
import importlib
import pkgutil

from tests.campaign import objectives, rules


@functools.cache
def _modules(package):
    names = [found.name for found in pkgutil.iter_modules(package.__path__)]
    return {name: importlib.import_module(f"{package.__name__}.{name}") for name in names}


def all_objectives():
    return _modules(objectives)


def all_rules():
    return _modules(rules)


def further_rules():
    return [name for name, rule in all_rules().items() if hasattr(rule, "ODDS")]


def everything():
    return (*all_objectives(), *all_rules())
